package messaging;

import jakarta.jms.BytesMessage;
import jakarta.jms.Connection;
import jakarta.jms.ConnectionFactory;
import jakarta.jms.Destination;
import jakarta.jms.JMSConsumer;
import jakarta.jms.JMSContext;
import jakarta.jms.JMSException;
import jakarta.jms.Message;
import jakarta.jms.MessageConsumer;
import jakarta.jms.MessageListener;
import jakarta.jms.MessageProducer;
import jakarta.jms.Queue;
import jakarta.jms.QueueConnection;
import jakarta.jms.Session;
import jakarta.jms.Topic;
import jakarta.jms.TopicConnection;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.messaginghub.pooled.jms.JmsPoolConnectionFactory;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jms.annotation.EnableJms;
import org.springframework.jms.annotation.JmsListener;
import org.springframework.jms.config.DefaultJmsListenerContainerFactory;
import org.springframework.jms.connection.CachingConnectionFactory;
import org.springframework.jms.core.JmsTemplate;
import org.springframework.jms.listener.AbstractMessageListenerContainer;
import org.springframework.jms.listener.DefaultMessageListenerContainer;
import org.springframework.jms.listener.SimpleMessageListenerContainer;

/** Sends and receives in every way that it can. Arguments: the seed, and classic or artemis. */
public final class JmsService {
    private static final JmsLog LOG = new JmsLog();

    private final ExecutorService workers = Executors.newFixedThreadPool(2);
    private final Random random;
    private final boolean classic;
    private final int limit;
    private final ConnectionFactory factory;
    private final Connection connection;
    private final Session session;
    private final MessageProducer producer;

    private JmsService(String[] arguments) throws Exception {
        random = new Random(Long.parseLong(arguments[0]));
        classic = arguments[1].equals("classic");
        limit = 5000 + random.nextInt(3000);
        factory = classic ? JmsBroker.classic(limit) : JmsBroker.artemis(limit);
        connection = factory.createConnection();
        connection.start();
        session = newSession();
        producer = session.createProducer(null);
    }

    public static void main(String[] arguments) {
        Witness.runAndExit(() -> new JmsService(arguments).run());
    }

    /** A bean with a listening method. */
    @EnableJms
    public static class Annotated {
        @JmsListener(destination = "annotated")
        public void listen(Message message) {
            LOG.got(message);
        }
    }

    private static final class Logging implements MessageListener {
        @Override
        public void onMessage(Message message) {
            LOG.got(message);
        }
    }

    private void run() throws Exception {
        MessageListener reference = LOG::got;
        MessageConsumer early = newSession().createConsumer(session.createQueue("reference"));
        early.setMessageListener(reference);
        MessageListener last = new Logging();
        newSession()
                .createConsumer(session.createQueue("handed-on"))
                .setMessageListener(message -> workers.execute(() -> last.onMessage(message)));
        Witness.awaitGo();
        Witness.outcome("the listener is the service's own", early.getMessageListener() == reference);
        LOG.await(sendSome("reference") + sendSome("handed-on"));
        useContainers();
        redeliver();
        reuseMessages();
        useOlderApi();
        useSimplifiedApi();
        fillLimit();
    }

    private void useContainers() throws Exception {
        JmsPoolConnectionFactory pool = new JmsPoolConnectionFactory();
        pool.setConnectionFactory(factory);
        for (ConnectionFactory through : List.of(factory, new CachingConnectionFactory(factory), pool)) {
            SimpleMessageListenerContainer threaded = new SimpleMessageListenerContainer();
            threaded.setTaskExecutor(workers);
            for (AbstractMessageListenerContainer container :
                    List.of(new DefaultMessageListenerContainer(), new SimpleMessageListenerContainer(), threaded)) {
                String name = "contained" + random.nextInt(Integer.MAX_VALUE);
                container.setConnectionFactory(through);
                container.setDestinationName(name);
                container.setMessageListener(new Logging());
                container.afterPropertiesSet();
                container.start();
                JmsLog.sent(session.createQueue(name), null);
                new JmsTemplate(through).convertAndSend(name, "text");
                LOG.await(1);
            }
        }
        AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
        DefaultJmsListenerContainerFactory containers = new DefaultJmsListenerContainerFactory();
        containers.setConnectionFactory(factory);
        context.getBeanFactory().registerSingleton("jmsListenerContainerFactory", containers);
        context.register(Annotated.class);
        context.refresh();
        LOG.await(sendSome("annotated"));
    }

    private void redeliver() throws Exception {
        int failures = 1 + random.nextInt(3);
        DefaultMessageListenerContainer container = new DefaultMessageListenerContainer();
        container.setConnectionFactory(factory);
        container.setDestinationName("rolled-back");
        container.setSessionTransacted(true);
        container.setErrorHandler(failure -> {});
        int[] attempts = {0};
        container.setMessageListener((MessageListener) message -> {
            LOG.got(message);
            if (attempts[0]++ < failures) {
                throw new IllegalStateException("not yet");
            }
        });
        container.afterPropertiesSet();
        container.start();
        send(session.createQueue("rolled-back"), session.createMessage(), "c");
        LOG.await(failures + 1);
    }

    private void reuseMessages() throws Exception {
        Queue queue = session.createQueue("reused");
        Message twice = session.createTextMessage("text");
        send(queue, twice, "first");
        send(queue, twice, "second");
        Witness.outcome("clock on the service's message", twice.propertyExists("mdpi_clock"));
        Enumeration<?> browsed = session.createBrowser(queue).getEnumeration();
        Collections.list(browsed);
        Message foreign = StrictProvider.message();
        send(queue, foreign, "foreign");
        Witness.outcome("clock on the foreign message", foreign.getObjectProperty("mdpi_clock"));
        Message received = receive(queue, 3);
        Object cameWith = received.getObjectProperty("mdpi_clock");
        Queue onward = session.createQueue("forwarded");
        send(onward, received, "forward");
        Object leftWith = receive(onward, 1).getObjectProperty("mdpi_clock");
        Witness.clock("renewed", leftWith != null && !leftWith.equals(cameWith));
        Witness.outcome("forwarded as it was", Objects.equals(cameWith, received.getObjectProperty("mdpi_clock")));
    }

    private void useOlderApi() throws Exception {
        Queue queue = session.createQueue("older");
        JmsLog.sent(queue, null);
        ((QueueConnection) connection)
                .createQueueSession(false, Session.AUTO_ACKNOWLEDGE)
                .createSender(queue)
                .send(session.createMessage());
        receive(queue, 1);
        Topic topic = session.createTopic("news");
        MessageListener shared = new Logging();
        newSession().createConsumer(topic).setMessageListener(shared);
        newSession().createConsumer(topic).setMessageListener(shared);
        JmsLog.sent(topic, null);
        ((TopicConnection) connection)
                .createTopicSession(false, Session.AUTO_ACKNOWLEDGE)
                .createPublisher(topic)
                .publish(session.createMessage());
        LOG.await(2);
    }

    private void useSimplifiedApi() throws Exception {
        try (JMSContext context = factory.createContext()) {
            Queue queue = context.createQueue("simplified");
            JmsLog.sent(queue, "text");
            context.createProducer().setJMSCorrelationID("text").send(queue, "body");
            JmsLog.sent(queue, "message");
            context.createProducer().setJMSCorrelationID("message").send(queue, context.createTextMessage("body"));
            JMSConsumer consumer = context.createConsumer(queue);
            LOG.got(consumer.receive(Witness.PATIENCE_MILLIS));
            LOG.await(1);
            // ActiveMQ Classic has no receiveBody.
            Witness.outcome(
                    "body",
                    classic
                            ? consumer.receive(Witness.PATIENCE_MILLIS).getJMSCorrelationID()
                            : consumer.receiveBody(String.class, Witness.PATIENCE_MILLIS));
            Witness.saw("jms-receive", "simplified", "message");
        }
    }

    /** Finds the largest message that is taken: by its frame in ActiveMQ Classic, by its properties in Artemis. */
    private void fillLimit() throws Exception {
        Queue queue = session.createQueue("full");
        int taken = 0;
        for (int refused = limit; refused - taken > 1; ) {
            int size = (taken + refused) / 2;
            BytesMessage message = session.createBytesMessage();
            message.writeBytes(new byte[classic ? size : 2 * limit]);
            message.setStringProperty("padding", "x".repeat(classic ? 0 : size));
            try (Connection own = factory.createConnection()) {
                JmsLog.sent(queue, null);
                own.createSession(false, Session.AUTO_ACKNOWLEDGE)
                        .createProducer(queue)
                        .send(message);
                taken = size;
            } catch (JMSException e) {
                refused = size;
            }
        }
        Witness.outcome("the largest message", taken);
    }

    private Session newSession() throws JMSException {
        return connection.createSession(false, Session.AUTO_ACKNOWLEDGE);
    }

    private int sendSome(String queue) throws JMSException {
        int count = 1 + random.nextInt(4);
        for (int i = 0; i < count; i++) {
            send(session.createQueue(queue), session.createTextMessage("text"), "c" + random.nextInt(3));
        }
        return count;
    }

    private void send(Destination destination, Message message, String correlation) throws JMSException {
        message.setJMSCorrelationID(correlation);
        JmsLog.sent(destination, correlation);
        producer.send(destination, message);
    }

    private Message receive(Queue queue, int count) throws Exception {
        Message message = null;
        try (MessageConsumer consumer = session.createConsumer(queue)) {
            for (int i = 0; i < count; i++) {
                message = consumer.receive(Witness.PATIENCE_MILLIS);
                LOG.got(message);
            }
        }
        LOG.await(count);
        return message;
    }
}
