package io.mdpi.bench.subject;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/** A Spring Boot service that does next to nothing, so that an agent's share is as large as it gets. */
@SpringBootApplication
@RestController
public class Shop {
    @GetMapping("/orders/{id}")
    public String order(@PathVariable("id") String id) {
        return "order " + id + ";";
    }

    /** Runs until its input ends. */
    public static void main(String[] arguments) throws IOException {
        WebServerApplicationContext context = (WebServerApplicationContext) SpringApplication.run(
                Shop.class,
                "--server.port=0",
                "--server.address=127.0.0.1",
                "--server.tomcat.max-keep-alive-requests=-1");
        System.out.println("port " + requireNonNull(context.getWebServer()).getPort());
        System.in.readAllBytes();
        System.exit(0);
    }
}
