package io.mdpi.runtime.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.mdpi.history.Encoding;
import io.mdpi.history.EntryCodec;
import io.mdpi.history.Order;
import io.mdpi.history.StoredArchive;
import io.mdpi.runtime.Findings;
import io.mdpi.runtime.Script;
import io.mdpi.runtime.api.Settings;
import io.mdpi.runtime.code.Projection;
import io.mdpi.runtime.match.Feed;
import io.mdpi.runtime.state.Environment;
import io.mdpi.runtime.state.Losses;
import io.mdpi.runtime.state.WaitingMonitors;
import io.mdpi.storage.BytesIn;
import io.mdpi.storage.BytesOut;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RemoteFeedTest {
    private final Environment environment =
            new Environment(Settings.of(new Order(0L)), new Script(), new Losses(new Findings()), 0);
    private final Feed feed = new Feed(
            environment,
            new WaitingMonitors(environment),
            "shop",
            new StoredArchive("shop", environment.past()),
            shape -> {});
    private final RemoteFeed remote = new RemoteFeed(1, new Projection(Set.of()), feed);

    private void blind(long position, long time, String channel) {
        BytesOut message =
                new BytesOut().signed(position).varint(time).text(channel).text("a test");
        remote.receive(MessageKind.BLIND, new BytesIn(message.toArray()), Encoding.VERSION, new EntryCodec());
    }

    @Test
    void shouldPassOverRepeatsButNotWhatFollowsALostEnd() {
        blind(9, 100, "first");
        blind(2, 50, "repeated");
        blind(3, 200, "rewound");

        assertThat(feed.blindSpots()).containsOnlyKeys("first", "rewound");
    }
}
