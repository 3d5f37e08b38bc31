package messaging;

import jakarta.jms.Destination;
import jakarta.jms.JMSConsumer;
import jakarta.jms.JMSException;
import jakarta.jms.Message;
import jakarta.jms.MessageConsumer;
import jakarta.jms.MessageListener;
import jakarta.jms.MessageProducer;
import jakarta.jms.Queue;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A provider that the agent does not know. It refuses an eleventh property only at the send, runs listeners inside
 * the send, and gives them all the sender's own object.
 */
final class StrictProvider {
    static final int MAX_PROPERTIES = 10;

    private final Map<String, List<MessageListener>> listeners = new HashMap<>();

    private interface Methods {
        Object call(String name, Object[] arguments) throws JMSException;
    }

    private static <T> T make(Class<T> type, Methods methods) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (proxy, method, given) -> methods.call(method.getName(), given)));
    }

    static Queue queue(String name) {
        return make(Queue.class, (method, given) -> name);
    }

    static Message message() {
        Map<String, Object> headers = new HashMap<>(
                Map.of("JMSRedelivered", false, "JMSDeliveryMode", 1, "JMSPriority", 4, "JMSTimestamp", 0L));
        Map<String, Object> properties = new HashMap<>();
        return make(Message.class, (method, given) -> {
            String part = method.substring(3);
            if (method.equals("getPropertyNames")) {
                return Collections.enumeration(properties.keySet());
            } else if (part.endsWith("Property")) {
                return given.length == 2 ? properties.put((String) given[0], given[1]) : properties.get(given[0]);
            }
            return given == null ? headers.get(part) : headers.put(part, given[0]);
        });
    }

    MessageProducer producer() {
        return make(MessageProducer.class, (method, given) -> {
            if (method.equals("send")) {
                deliver((Destination) given[0], (Message) given[1]);
            }
            return null;
        });
    }

    private void deliver(Destination destination, Message message) throws JMSException {
        if (Collections.list((Enumeration<?>) message.getPropertyNames()).size() > MAX_PROPERTIES) {
            throw new JMSException("too many properties");
        }
        message.setJMSDestination(destination);
        listeners.get(destination.toString()).forEach(listener -> listener.onMessage(message));
    }

    MessageConsumer consumer(String queue) {
        return make(
                MessageConsumer.class,
                (method, given) -> listeners
                        .computeIfAbsent(queue, name -> new ArrayList<>())
                        .add((MessageListener) given[0]));
    }

    /** Its receiveBody makes no message at all. */
    static JMSConsumer bodyConsumer() {
        return make(JMSConsumer.class, (method, given) -> "body");
    }
}
