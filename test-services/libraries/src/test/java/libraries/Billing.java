package libraries;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;

/** Calls that pass through proxies. The targets print what really ran, as {@code channel(value)}. */
public final class Billing {
    private Billing() {}

    public interface Till {
        CompletableFuture<String> charge(String id);
    }

    public static class PlainTill implements Till {
        private int flakyAttempts;

        @Override
        public CompletableFuture<String> charge(String id) {
            System.out.println("charge(" + id + ")");
            if (id.startsWith("bad") || (id.equals("flaky") && ++flakyAttempts < 3)) {
                System.out.println("failed(" + id + ")");
                throw new IllegalStateException(id);
            }
            System.out.println("charged(" + id + ")");
            return CompletableFuture.completedFuture(id);
        }
    }

    @Async
    @Retention(RetentionPolicy.RUNTIME)
    @interface Background {}

    public static class AsyncTill extends PlainTill {
        @Background
        @Override
        public CompletableFuture<String> charge(String id) {
            return super.charge(id);
        }
    }

    @Configuration
    @EnableAsync
    public static class ByInterface {}

    @Configuration
    @EnableAsync(proxyTargetClass = true)
    public static class ByClass {}

    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "async-interface" -> async(ByInterface.class);
            case "async-class" -> async(ByClass.class);
            case "retry" ->
                callEach(
                        advised(call -> {
                            while (true) {
                                try {
                                    return ((ProxyMethodInvocation) call)
                                            .invocableClone()
                                            .proceed();
                                } catch (IllegalStateException e) {
                                    if (!e.getMessage().equals("flaky")) {
                                        throw e;
                                    }
                                }
                            }
                        }),
                        "flaky");
            case "audit" ->
                callEach(
                        advised(call -> {
                            ((Till) call.getThis()).charge("audit");
                            return call.proceed();
                        }),
                        "b");
            case "time-limit" -> callEach(advised(call -> elsewhere(call::proceed)), "b");
            default -> {
                Till target = new PlainTill();
                callEach(
                        (Till) Proxy.newProxyInstance(
                                Till.class.getClassLoader(),
                                new Class<?>[] {Till.class},
                                (self, method, values) -> elsewhere(() -> method.invoke(target, values))),
                        "b");
            }
        }
    }

    private static void async(Class<?> setup) throws InterruptedException {
        try (AnnotationConfigApplicationContext context =
                new AnnotationConfigApplicationContext(setup, AsyncTill.class)) {
            callEach(context.getBean(Till.class), "b");
        }
    }

    private static void callEach(Till till, String other) throws InterruptedException {
        for (String id : List.of("a", "a", "bad", other)) {
            try {
                till.charge(id).get();
            } catch (ExecutionException | RuntimeException e) {
                // The target has said so.
            }
        }
        new PlainTill().charge("a");
    }

    private static Till advised(MethodInterceptor advice) {
        ProxyFactory factory = new ProxyFactory(new PlainTill());
        factory.setProxyTargetClass(true);
        factory.addAdvice(advice);
        return (Till) factory.getProxy();
    }

    private interface Work {
        Object run() throws Throwable;
    }

    private static Object elsewhere(Work work) {
        return CompletableFuture.supplyAsync(() -> {
                    try {
                        return work.run();
                    } catch (Throwable failure) {
                        throw new IllegalStateException(failure);
                    }
                })
                .join();
    }
}
