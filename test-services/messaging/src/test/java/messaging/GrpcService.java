package messaging;

import io.grpc.CallCredentials;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A client and a server on each transport, through every way that a call can end. The argument is the seed. */
public final class GrpcService {
    private static final int MAX_MESSAGE = 10_000;

    private final String transport;
    private final Random random;
    private final int maxMetadata;
    private final GrpcServer handlers = new GrpcServer();
    private final Server server;
    private final int port;
    private final ManagedChannel channel;

    private GrpcService(String transport, long seed) throws Exception {
        this.transport = transport;
        random = new Random(seed);
        maxMetadata = 1500 + random.nextInt(2000);
        ServerBuilder<?> builder = transport.equals("netty")
                ? NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                : InProcessServerBuilder.forName(transport);
        server = builder.fallbackHandlerRegistry(handlers)
                .maxInboundMessageSize(MAX_MESSAGE)
                .maxInboundMetadataSize(maxMetadata)
                .intercept(new Guard())
                .addStreamTracerFactory(new ServerStreamTracer.Factory() {
                    @Override
                    public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
                        Witness.saw("grpc-request", method);
                        Witness.clock(method, headers.containsKey(GrpcServer.CLOCK));
                        return new ServerStreamTracer() {};
                    }
                })
                .build()
                .start();
        port = server.getPort();
        channel = connect();
    }

    public static void main(String[] arguments) {
        Witness.runAndExit(() -> {
            long seed = Long.parseLong(arguments[0]);
            List<GrpcService> all = List.of(new GrpcService("netty", seed), new GrpcService("inprocess", seed));
            GrpcService first = all.get(0);
            BlockingQueue<Status> early =
                    first.start(first.channel, "hang-early", CallOptions.DEFAULT, new Metadata()).end;
            ServerCall<String, String> begunEarly = Witness.next(first.handlers.hanging);
            Witness.awaitGo();
            GrpcServer.reply(begunEarly, new Metadata(), "");
            first.ended("hang-early", Witness.next(early), "OK");
            for (GrpcService service : all) {
                service.callInEveryWay();
            }
        });
    }

    /** Turns some calls away. */
    private static final class Guard implements ServerInterceptor {
        @Override
        public <Q, A> ServerCall.Listener<Q> interceptCall(
                ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
            if (!call.getMethodDescriptor().getFullMethodName().endsWith("/forbidden")) {
                return next.startCall(call, headers);
            }
            call.close(Status.PERMISSION_DENIED, new Metadata());
            return new ServerCall.Listener<>() {};
        }
    }

    private ManagedChannel connect() {
        Map<String, ?> retries = Map.of(
                "name", List.of(Map.of("service", transport, "method", "flaky")),
                "retryPolicy",
                        Map.of(
                                "maxAttempts",
                                2.0,
                                "initialBackoff",
                                "0.001s",
                                "maxBackoff",
                                "0.001s",
                                "backoffMultiplier",
                                1.0,
                                "retryableStatusCodes",
                                List.of("UNAVAILABLE")));
        Map<String, ?> hedges = Map.of(
                "name", List.of(Map.of("service", transport, "method", "slow")),
                "hedgingPolicy", Map.of("maxAttempts", 2.0, "hedgingDelay", "0.01s"));
        ManagedChannelBuilder<?> builder = transport.equals("netty")
                ? NettyChannelBuilder.forAddress("127.0.0.1", port)
                : InProcessChannelBuilder.forName(transport);
        return builder.usePlaintext()
                .maxInboundMetadataSize(maxMetadata)
                .defaultServiceConfig(Map.of("methodConfig", List.of(retries, hedges)))
                .enableRetry()
                .build();
    }

    private void callInEveryWay() throws Exception {
        ask("echo", "hello", "OK");
        int code = 1 + random.nextInt(16);
        ask("fail", Integer.toString(code), Status.fromCodeValue(code).getCode().name());
        ask("throw", "", "UNKNOWN");
        ask("unstartable", "", "ABORTED");
        ask("unknown", "", "UNIMPLEMENTED");
        ask("forbidden", "", "PERMISSION_DENIED");
        ask("echo-unparsable", GrpcServer.GARBAGE, "UNKNOWN");
        ask("none", "", "CANCELLED");
        ask("two", "", "CANCELLED");
        ask("none-streamed", "", "OK");
        ask("flaky", "", "UNAVAILABLE", "OK");
        ask("slow", "", "OK", "CANCELLED");
        // The client resets these streams, which may reach the server before it has closed them.
        ask("garbage", "", "OK|CANCELLED");
        ask("two-streamed", "", "OK|CANCELLED");
        ManagedChannel fresh = connect();
        ended("two-first-streamed", call(fresh, "two-first-streamed", CallOptions.DEFAULT, ""), "OK|CANCELLED");
        if (transport.equals("netty")) {
            ask("echo-huge", "x".repeat(MAX_MESSAGE + 1), "RESOURCE_EXHAUSTED");
        }
        ended("echo-late", call(channel, "echo-late", CallOptions.DEFAULT.withDeadlineAfter(-1, TimeUnit.SECONDS), ""));
        Context.CancellableContext context = Context.current().withCancellation();
        context.cancel(null);
        context.run(() -> ask("echo-unwanted", ""));
        CallOptions brief = CallOptions.DEFAULT.withDeadlineAfter(20, TimeUnit.MILLISECONDS);
        ended("echo-unresolved", call(SilentResolver.channel(), "echo-unresolved", brief, ""));
        abandon();
        fillMetadata();
        server.shutdown();
        fresh.shutdown();
        if (!server.awaitTermination(Witness.PATIENCE_MILLIS, TimeUnit.MILLISECONDS)) {
            throw new IllegalStateException("calls are still open");
        }
        ended("echo-unavailable", call(connect(), "echo-unavailable", CallOptions.DEFAULT, ""));
    }

    private void abandon() throws Exception {
        Metadata own = new Metadata();
        Started cancelled = start(channel, "hang-streamed", CallOptions.DEFAULT, own);
        Witness.next(handlers.hanging);
        cancelled.call.cancel("enough", null);
        ended("hang-streamed", Witness.next(cancelled.end), "CANCELLED");
        Witness.next(handlers.cancelled);
        Witness.outcome("clock in the client's own headers", own.containsKey(GrpcServer.CLOCK));

        Started timed = start(
                channel, "hang-timed", CallOptions.DEFAULT.withDeadlineAfter(2, TimeUnit.SECONDS), new Metadata());
        ended("hang-timed", Witness.next(timed.end), "CANCELLED");
        Witness.next(handlers.cancelled);
    }

    /** Goes past the limit in steps smaller than a clock: with headers, with credentials and with trailers. */
    private void fillMetadata() {
        for (int size = maxMetadata - 600; size < maxMetadata; size += 20 + random.nextInt(20)) {
            Metadata padding = new Metadata();
            padding.put(GrpcServer.PADDING, "x".repeat(size));
            Channel padded = ClientInterceptors.intercept(channel, MetadataUtils.newAttachHeadersInterceptor(padding));
            CallOptions signed = CallOptions.DEFAULT.withCallCredentials(new CallCredentials() {
                @Override
                public void applyRequestMetadata(RequestInfo request, Executor executor, MetadataApplier applier) {
                    applier.apply(padding);
                }
            });
            Status status = call(padded, "echo-padded" + size, CallOptions.DEFAULT, "");
            endedIfItFit("echo-padded" + size, status);
            endedIfItFit("echo-signed" + size, call(channel, "echo-signed" + size, signed, ""));
            ask("trailers-" + size, Integer.toString(size), "OK");
        }
    }

    private void endedIfItFit(String name, Status status) {
        ended(name, status, status.isOk() ? new String[] {"OK"} : new String[0]);
    }

    private record Started(ClientCall<String, String> call, BlockingQueue<Status> end) {}

    private Started start(Channel through, String name, CallOptions options, Metadata headers) {
        Started started = new Started(through.newCall(unary(name), options), new LinkedBlockingQueue<>());
        started.call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        started.end.add(status);
                    }
                },
                headers);
        started.call.request(2);
        started.call.sendMessage("");
        started.call.halfClose();
        return started;
    }

    private MethodDescriptor<String, String> unary(String name) {
        return GrpcServer.method(transport + "/" + name, MethodDescriptor.MethodType.UNARY);
    }

    private void ask(String name, String request, String... responses) {
        ended(name, call(channel, name, CallOptions.DEFAULT, request), responses);
    }

    private Status call(Channel through, String name, CallOptions options, String request) {
        try {
            ClientCalls.blockingUnaryCall(through, unary(name), options, request);
            return Status.OK;
        } catch (StatusRuntimeException e) {
            return e.getStatus();
        }
    }

    /** The responses are what the server puts on the wire, one for each attempt that reaches it. */
    private void ended(String name, Status status, String... responses) {
        String method = transport + "/" + name;
        Witness.saw("grpc-send", method);
        Witness.saw("grpc-reply", method, status.getCode());
        // At a deadline, the server's reset and the client's own timer race.
        Witness.outcome(method, name.equals("hang-timed") ? status.isOk() : status.getCode());
        for (String response : responses) {
            Witness.saw("grpc-response", method, response);
        }
    }
}
