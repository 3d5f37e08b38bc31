package io.mdpi.agent.builtin.kafka;

/** Is told what became of one record. */
public interface KafkaAnswer {
    void stored(int partition, long offset);

    void failed(Throwable failure);
}
