package messaging;

import jakarta.jms.Destination;
import jakarta.jms.JMSException;
import jakarta.jms.Message;
import jakarta.jms.Queue;
import jakarta.jms.Topic;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** Where a JMS service's sends and deliveries end up, once each. */
final class JmsLog {
    private final BlockingQueue<Message> arrived = new LinkedBlockingQueue<>();

    static void sent(Destination destination, String correlation) throws JMSException {
        Witness.saw("jms-send", nameOf(destination), correlation);
    }

    void got(Message message) {
        try {
            String name = nameOf(message.getJMSDestination());
            Witness.saw("jms-receive", name, message.getJMSCorrelationID());
            Witness.clock(name, message.getObjectProperty("mdpi_clock") != null);
            arrived.add(message);
        } catch (JMSException e) {
            throw new IllegalStateException(e);
        }
    }

    void await(int deliveries) throws InterruptedException {
        for (int i = 0; i < deliveries; i++) {
            Witness.next(arrived);
        }
    }

    private static String nameOf(Destination destination) throws JMSException {
        return destination instanceof Queue queue ? queue.getQueueName() : ((Topic) destination).getTopicName();
    }
}
