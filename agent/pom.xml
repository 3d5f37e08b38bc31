<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.mdpi</groupId>
    <artifactId>mdpi</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>mdpi-agent</artifactId>
  <description>Gets entries out of a running service without harming it</description>

  <dependencies>
    <dependency>
      <groupId>io.mdpi</groupId>
      <artifactId>mdpi-trace</artifactId>
    </dependency>
    <dependency>
      <groupId>net.bytebuddy</groupId>
      <artifactId>byte-buddy</artifactId>
      <version>1.18.17</version>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-core</artifactId>
      <version>2.23.0</version>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlin</groupId>
      <artifactId>kotlin-metadata-jvm</artifactId>
      <version>2.4.21</version>
    </dependency>
    <dependency>
      <groupId>org.snakeyaml</groupId>
      <artifactId>snakeyaml-engine</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <scope>runtime</scope>
    </dependency>

    <!-- What the typed parts of adapters are compiled against. None of it is in the jar; see TypedCode. -->
    <dependency>
      <groupId>org.apache.httpcomponents</groupId>
      <artifactId>httpclient</artifactId>
      <version>4.5.14</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.httpcomponents</groupId>
      <artifactId>httpasyncclient</artifactId>
      <version>4.1.5</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.httpcomponents.client5</groupId>
      <artifactId>httpclient5</artifactId>
      <version>5.6.5</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>com.squareup.okhttp3</groupId>
      <artifactId>okhttp-jvm</artifactId>
      <version>5.5.1</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-codec-http2</artifactId>
      <version>4.2.21.Final</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>com.rabbitmq</groupId>
      <artifactId>amqp-client</artifactId>
      <version>5.38.0</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>redis.clients</groupId>
      <artifactId>jedis</artifactId>
      <version>8.0.2</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.lettuce</groupId>
      <artifactId>lettuce-core</artifactId>
      <version>7.9.0.RELEASE</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-clients</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.tomcat.embed</groupId>
      <artifactId>tomcat-embed-core</artifactId>
      <version>11.0.27</version>
      <scope>provided</scope>
      <exclusions>
        <exclusion>
          <groupId>org.apache.tomcat</groupId>
          <artifactId>tomcat-annotations-api</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>copy-dependencies</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputDirectory>${project.build.directory}/hidden</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <!-- The JVM puts an agent's jar on the service's class path. So all but the entry classes go under a
             prefix, with a suffix that no class loader or scanner knows; see HiddenLoader. -->
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <id>forget-old-libraries</id>
            <phase>prepare-package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <delete dir="${project.build.directory}/hidden"/>
              </target>
            </configuration>
          </execution>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <unzip dest="${project.build.directory}/hidden/files/mdpi-hidden">
                  <fileset dir="${project.build.directory}/hidden" includes="*.jar"/>
                  <patternset excludes="META-INF/versions/**,META-INF/MANIFEST.MF,module-info.class,**/*.kotlin_*"/>
                  <globmapper from="*" to="*.data"/>
                </unzip>
                <java classname="io.mdpi.agent.isolation.LibraryPatch" classpathref="maven.runtime.classpath" fork="true" failonerror="true">
                  <arg file="${project.build.directory}/hidden/files/mdpi-hidden/net/openhft"/>
                  <arg file="${project.build.directory}/hidden/files/mdpi-hidden/org/slf4j"/>
                  <arg file="${project.build.directory}/hidden/files/mdpi-hidden/org/snakeyaml"/>
                </java>
                <copy todir="${project.build.directory}/hidden/files/mdpi-hidden" includeEmptyDirs="false">
                  <fileset dir="${project.build.outputDirectory}" excludes="io/mdpi/agent/*.class"/>
                  <globmapper from="*" to="*.data"/>
                </copy>
                <!-- The entry classes once more, for JVMs that are too old for the rest. -->
                <mkdir dir="${project.build.directory}/hidden/entry"/>
                <javac srcdir="${project.build.sourceDirectory}" destdir="${project.build.directory}/hidden/entry" sourcepath=""
                       includes="io/mdpi/agent/Agent.java,io/mdpi/agent/Launch.java" classpathref="maven.compile.classpath"
                       release="8" encoding="UTF-8" debug="true" nowarn="true" includeantruntime="false"/>
                <!-- Moved into place at the end, so that a JVM that has the old jar open keeps it. -->
                <jar destfile="${project.build.directory}/mdpi-agent.tmp" filesonly="true">
                  <fileset dir="${project.build.directory}/hidden/entry"/>
                  <fileset dir="${project.build.outputDirectory}" includes="io/mdpi/agent/HiddenLoader.class"/>
                  <fileset dir="${project.build.directory}/hidden/files"/>
                  <manifest>
                    <attribute name="Premain-Class" value="io.mdpi.agent.Agent"/>
                    <attribute name="Agent-Class" value="io.mdpi.agent.Agent"/>
                    <attribute name="Can-Retransform-Classes" value="true"/>
                  </manifest>
                </jar>
                <move file="${project.build.directory}/mdpi-agent.tmp" tofile="${project.build.directory}/mdpi-agent.jar"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
