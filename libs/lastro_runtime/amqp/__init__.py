"""Queues on an AMQP 1.0 broker. All but `broker` need the extra `amqp`, which is Apache Qpid Proton."""
