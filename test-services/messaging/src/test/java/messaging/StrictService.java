package messaging;

import jakarta.jms.JMSException;
import jakarta.jms.Message;
import jakarta.jms.MessageProducer;
import jakarta.jms.Queue;

/** A user of the {@link StrictProvider}. */
public final class StrictService {
    private final StrictProvider provider = new StrictProvider();
    private final MessageProducer producer = provider.producer();
    private final JmsLog log = new JmsLog();

    private StrictService() {}

    public static void main(String[] arguments) {
        Witness.runAndExit(new StrictService()::run);
    }

    private void run() throws Exception {
        provider.consumer("first").setMessageListener(this::answer);
        provider.consumer("second").setMessageListener(log::got);
        provider.consumer("second").setMessageListener(message -> log.got(message));
        Witness.awaitGo();
        Message full = StrictProvider.message();
        for (int i = 0; i < StrictProvider.MAX_PROPERTIES; i++) {
            full.setStringProperty("p" + i, "v");
        }
        send("first", full, "once");
        send("first", full, "again");
        StrictProvider.bodyConsumer().receiveBody(String.class);
    }

    private void answer(Message question) {
        log.got(question);
        try {
            send("second", StrictProvider.message(), "answer");
        } catch (JMSException e) {
            throw new IllegalStateException(e);
        }
    }

    private void send(String name, Message message, String correlation) throws JMSException {
        Queue queue = StrictProvider.queue(name);
        message.setJMSCorrelationID(correlation);
        JmsLog.sent(queue, correlation);
        producer.send(queue, message);
    }
}
