package messaging;

import io.grpc.HandlerRegistry;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;

/** Serves every method as its name says: {@code Service/behaviour-anything}. */
final class GrpcServer extends HandlerRegistry {
    static final String GARBAGE = "garbage";
    static final Metadata.Key<String> PADDING = Metadata.Key.of("padding", Metadata.ASCII_STRING_MARSHALLER);
    static final Metadata.Key<String> CLOCK = Metadata.Key.of("mdpi-clock", Metadata.ASCII_STRING_MARSHALLER);

    private static final MethodDescriptor.Marshaller<String> TEXT = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(String value) {
            return new ByteArrayInputStream(value.getBytes(StandardCharsets.UTF_8));
        }

        @Override
        public String parse(InputStream stream) {
            try {
                String text = new String(stream.readAllBytes(), StandardCharsets.UTF_8);
                if (text.equals(GARBAGE)) {
                    throw new IllegalArgumentException("unparsable");
                }
                return text;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    };

    /** The calls that have arrived and are left without an answer. */
    final BlockingQueue<ServerCall<String, String>> hanging = new LinkedBlockingQueue<>();

    final BlockingQueue<String> cancelled = new LinkedBlockingQueue<>();
    private final Set<String> triedBefore = ConcurrentHashMap.newKeySet();

    static MethodDescriptor<String, String> method(String name, MethodDescriptor.MethodType type) {
        return MethodDescriptor.newBuilder(TEXT, TEXT)
                .setType(type)
                .setFullMethodName(name)
                .build();
    }

    @Override
    public ServerMethodDefinition<?, ?> lookupMethod(String name, String authority) {
        String behaviour = name.replaceAll(".*/|-.*", "");
        MethodDescriptor.MethodType type = name.endsWith("-streamed")
                ? MethodDescriptor.MethodType.BIDI_STREAMING
                : MethodDescriptor.MethodType.UNARY;
        return behaviour.equals("unknown")
                ? null
                : ServerMethodDefinition.create(method(name, type), (call, headers) -> start(behaviour, call));
    }

    private ServerCall.Listener<String> start(String behaviour, ServerCall<String, String> call) {
        if (behaviour.equals("unstartable")) {
            throw Status.ABORTED.asRuntimeException();
        }
        call.request(100);
        return new ServerCall.Listener<>() {
            private String request = "";

            @Override
            public void onMessage(String message) {
                request = message;
            }

            @Override
            public void onHalfClose() {
                answer(behaviour, call, request);
            }

            @Override
            public void onCancel() {
                if (behaviour.equals("hang")) {
                    call.close(Status.DATA_LOSS, new Metadata());
                    cancelled.add(behaviour);
                }
            }
        };
    }

    private void answer(String behaviour, ServerCall<String, String> call, String request) {
        boolean first = triedBefore.add(call.getMethodDescriptor().getFullMethodName());
        switch (behaviour) {
            case "throw" -> throw new IllegalStateException("as asked");
            case "fail" -> call.close(Status.fromCodeValue(Integer.parseInt(request)), new Metadata());
            case "hang" -> hanging.add(call);
            case "none" -> reply(call, new Metadata());
            case "two" -> reply(call, new Metadata(), "a", "b");
            case "garbage" -> reply(call, new Metadata(), GARBAGE);
            case "trailers" -> {
                Metadata trailers = new Metadata();
                trailers.put(PADDING, "x".repeat(Integer.parseInt(request)));
                reply(call, trailers, "");
            }
            case "flaky", "slow" -> {
                if (!first) {
                    reply(call, new Metadata(), request);
                } else if (behaviour.equals("flaky")) {
                    call.close(Status.UNAVAILABLE, new Metadata());
                }
            }
            default -> reply(call, new Metadata(), request);
        }
    }

    static void reply(ServerCall<String, String> call, Metadata trailers, String... messages) {
        call.sendHeaders(new Metadata());
        for (String message : messages) {
            call.sendMessage(message);
        }
        call.close(Status.OK, trailers);
    }
}
