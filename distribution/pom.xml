<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.mdpi</groupId>
    <artifactId>mdpi</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>mdpi-distribution</artifactId>
  <packaging>pom</packaging>
  <description>The archive that users download</description>

  <!-- These only put the packaged modules first in the build. -->
  <dependencies>
    <dependency>
      <groupId>io.mdpi</groupId>
      <artifactId>mdpi-agent</artifactId>
      <version>${project.version}</version>
      <type>pom</type>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.mdpi</groupId>
      <artifactId>mdpi-monitor-cli</artifactId>
      <version>${project.version}</version>
      <type>pom</type>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.mdpi</groupId>
      <artifactId>demo-hospital</artifactId>
      <version>${project.version}</version>
      <type>pom</type>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <property name="top" value="mdpi-${project.version}"/>
                <property name="root" location="${project.basedir}/.."/>
                <!-- Inside the agent these files overwrite each other. LicencesIT fails if one is missing here. -->
                <property name="notices" location="${project.build.directory}/notices"/>
                <patternset id="legal" includes="META-INF/*LICENSE*,META-INF/NOTICE*,META-INF/licenses/*"/>
                <delete dir="${notices}"/>
                <unzip dest="${notices}/byte-buddy">
                  <fileset dir="${root}/agent/target/hidden" includes="byte-buddy-*.jar"/>
                  <patternset refid="legal"/>
                  <flattenmapper/>
                </unzip>
                <unzip dest="${notices}/jackson-core">
                  <fileset dir="${root}/agent/target/hidden" includes="jackson-core-*.jar"/>
                  <patternset refid="legal"/>
                  <flattenmapper/>
                </unzip>
                <unzip dest="${notices}/slf4j-api">
                  <fileset dir="${root}/agent/target/hidden" includes="slf4j-api-*.jar"/>
                  <patternset refid="legal"/>
                  <flattenmapper/>
                </unzip>
                <unzip dest="${notices}/slf4j-nop">
                  <fileset dir="${root}/agent/target/hidden" includes="slf4j-nop-*.jar"/>
                  <patternset refid="legal"/>
                  <flattenmapper/>
                </unzip>
                <tar destfile="${project.build.directory}/${top}.tar.gz" compression="gzip" longfile="posix">
                  <tarfileset dir="${root}/scripts" includes="mdpi,demo" prefix="${top}/bin" filemode="755"/>
                  <tarfileset dir="${root}/scripts" includes="class-archive.sh" prefix="${top}/bin"/>
                  <tarfileset dir="${root}/agent/target" includes="mdpi-agent.jar" prefix="${top}"/>
                  <tarfileset dir="${root}/monitor-cli/target" includes="mdpi-cli.jar,lib/*.jar" prefix="${top}/cli"/>
                  <tarfileset dir="${root}/demo-hospital/target" includes="demo-hospital.jar" prefix="${top}/demo-hospital"/>
                  <tarfileset dir="${project.basedir}/licenses" prefix="${top}/licenses"/>
                  <tarfileset dir="${notices}" includes="*/*" prefix="${top}/licenses"/>
                  <tarfileset dir="${root}" prefix="${top}"
                    includes="README.md,docs/**,examples/**,demo-hospital/*.contract,demo-hospital/*.yaml,demo-hospital/broker/pom.xml"
                    excludes="examples/shop/orders/,examples/shop/payments/,examples/shop/shipping/,examples/shop/target/,examples/shop/pom.xml,examples/shop/run,examples/bugs/target/,examples/bugs/pom.xml,examples/bugs/run"/>
                  <tarfileset dir="${root}" includes="examples/bugs/run" prefix="${top}" filemode="755"/>
                </tar>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
