package io.mdpi.agent.builtin;

import io.mdpi.agent.rules.Catalog;
import io.mdpi.agent.rules.Tap;
import io.mdpi.trace.Value;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Any JMS provider, under its jakarta and its javax name. */
final class JmsAdapter implements Adapter {
    private static final Catalog.Channel SEND =
            Adapter.channel("jms-send", Catalog.Carries.HEADERS_AND_PAYLOAD, "destination", "correlation");
    private static final Catalog.Channel RECEIVE =
            Adapter.channel("jms-receive", Catalog.Carries.HEADERS_AND_PAYLOAD, "destination", "correlation");

    /** A property's name must be a Java identifier. */
    private static final String PROPERTY = "mdpi_clock";

    @Override
    public String name() {
        return "jms";
    }

    @Override
    public List<Catalog.Channel> channels() {
        return List.of(SEND, RECEIVE);
    }

    @Override
    public List<Tap> taps(Wiring wiring) {
        List<Tap> taps = new ArrayList<>();
        for (String api : List.of("jakarta.jms.", "javax.jms.")) {
            for (String method : List.of("MessageProducer#send", "TopicPublisher#publish")) {
                taps.add(Tap.onCall(
                                api + method,
                                Tap.Reach.SUBTYPES,
                                (producer, arguments, none) -> send(wiring, api, producer, arguments))
                        .inGroup("jms-send"));
            }
            for (String method : List.of("MessageConsumer#receive", "MessageConsumer#receiveNoWait")) {
                taps.add(Tap.onEnd(
                                api + method,
                                Tap.Reach.SUBTYPES,
                                (consumer, arguments, outcome) -> receive(wiring, api, outcome))
                        .inGroup("jms-receive"));
            }
            // A lambda's captured values come before its message.
            taps.add(Tap.onCall(
                            api + "MessageListener#onMessage(Message)",
                            Tap.Reach.LISTENERS,
                            (listener, arguments, none) -> receive(wiring, api, arguments[arguments.length - 1]))
                    .inGroup("jms-listen"));
        }
        return taps;
    }

    private static void send(Wiring wiring, String api, Object producer, @Nullable Object[] arguments)
            throws ReflectiveOperationException {
        int position = arguments.length > 0 && is(api + "Message", arguments[0]) ? 0 : 1;
        Object message = position < arguments.length ? arguments[position] : null;
        if (message == null || !is(api + "Message", message)) {
            return;
        }
        Object given = position == 1 ? arguments[0] : null;
        Object destination =
                nameOf(wiring.host, api, given != null ? given : wiring.host.call(producer, "getDestination"));
        String clock = wiring.sent(describe(wiring.host, api, SEND, destination, message), destination);
        try {
            if (clock != null) {
                wiring.host.call(message, "setStringProperty", PROPERTY, clock);
            }
        } catch (InvocationTargetException e) {
            // A message that is being forwarded is read-only. It keeps the clock that it came with, which still holds.
        }
    }

    private static void receive(Wiring wiring, String api, @Nullable Object message) throws Exception {
        if (message != null && is(api + "Message", message)) {
            Object destination = nameOf(wiring.host, api, wiring.host.call(message, "getJMSDestination"));
            wiring.received(describe(wiring.host, api, RECEIVE, destination, message), PROPERTY, destination);
        }
    }

    // Only a text message has a payload here: reading a bytes message would move the service's place in it.
    private static Message describe(
            Host host, String api, Catalog.Channel channel, @Nullable Object destination, Object message)
            throws ReflectiveOperationException {
        return Message.of(channel, destination, host.call(message, "getJMSCorrelationID"))
                .withHeaders(name -> host.call(message, "getObjectProperty", name))
                .withPayload(() -> is(api + "TextMessage", message) ? host.call(message, "getText") : Value.UNREADABLE);
    }

    private static @Nullable Object nameOf(Host host, String api, @Nullable Object destination)
            throws ReflectiveOperationException {
        return host.call(
                destination,
                is(api + "Queue", destination)
                        ? "getQueueName"
                        : is(api + "Topic", destination) ? "getTopicName" : "toString");
    }

    private static boolean is(String type, @Nullable Object value) {
        try {
            return value != null && Host.type(value, type).isInstance(value);
        } catch (ClassNotFoundException e) {
            return false;
        }
    }
}
