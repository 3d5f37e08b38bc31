<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.mdpi</groupId>
    <artifactId>mdpi</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>mdpi-benchmarks</artifactId>
  <description>Workloads for scripts/bench</description>

  <dependencies>
    <dependency>
      <groupId>io.mdpi</groupId>
      <artifactId>mdpi-trace</artifactId>
    </dependency>
  </dependencies>

  <build>
    <finalName>mdpi-benchmarks</finalName>
  </build>
</project>
