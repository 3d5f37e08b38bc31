package messaging;

import jakarta.jms.ConnectionFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.apache.activemq.ActiveMQConnectionFactory;
import org.apache.activemq.artemis.core.config.impl.ConfigurationImpl;
import org.apache.activemq.artemis.core.server.embedded.EmbeddedActiveMQ;
import org.apache.activemq.artemis.jms.client.ActiveMQJMSConnectionFactory;
import org.apache.activemq.broker.BrokerService;

/** Starts brokers on loopback, each with a limit that a message's properties count towards. */
final class JmsBroker {
    private JmsBroker() {}

    static ConnectionFactory classic(int limit) throws Exception {
        BrokerService broker = new BrokerService();
        broker.setPersistent(false);
        broker.setUseJmx(false);
        int port = broker.addConnector("tcp://127.0.0.1:0?wireFormat.maxFrameSize=" + limit)
                .getServer()
                .getSocketAddress()
                .getPort();
        broker.start();
        ActiveMQConnectionFactory factory = new ActiveMQConnectionFactory("tcp://127.0.0.1:" + port);
        factory.getRedeliveryPolicy().setInitialRedeliveryDelay(0);
        // Ids are part of each frame, and by default differ in length from run to run.
        factory.setConnectionIDPrefix("id");
        return factory;
    }

    static ConnectionFactory artemis(int limit) throws Exception {
        String address;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            address = "tcp://127.0.0.1:" + free.getLocalPort();
        }
        new EmbeddedActiveMQ()
                .setConfiguration(new ConfigurationImpl()
                        .setPersistenceEnabled(false)
                        .setSecurityEnabled(false)
                        .setJMXManagementEnabled(false)
                        .addAcceptorConfiguration("tcp", address))
                .start();
        return new ActiveMQJMSConnectionFactory(address + "?minLargeMessageSize=" + limit);
    }
}
