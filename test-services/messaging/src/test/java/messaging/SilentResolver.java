package messaging;

import io.grpc.Channel;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import io.grpc.NameResolverRegistry;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import java.net.URI;

/** A gRPC name resolver that never answers. */
final class SilentResolver extends NameResolverProvider {
    static Channel channel() {
        NameResolverRegistry.getDefaultRegistry().register(new SilentResolver());
        return NettyChannelBuilder.forTarget("silent:///").usePlaintext().build();
    }

    @Override
    protected boolean isAvailable() {
        return true;
    }

    @Override
    protected int priority() {
        return 0;
    }

    @Override
    public String getDefaultScheme() {
        return "silent";
    }

    @Override
    public NameResolver newNameResolver(URI target, NameResolver.Args arguments) {
        return new NameResolver() {
            @Override
            public String getServiceAuthority() {
                return "localhost";
            }

            @Override
            public void start(Listener2 listener) {}

            @Override
            public void shutdown() {}
        };
    }
}
