"""The network's own channel: each participant's queues on an AMQP 1.0 broker, standing in for IBM MQ."""

from collections.abc import Callable

from lastro.api.runtime.v1.status_pb2 import QueuesStatus
from lastro_gateway.channels.queues.names import Names
from lastro_gateway.desk.desk import Desk
from lastro_gateway.desk.security.sealer import Sealer
from lastro_market.failures import StartupError
from lastro_runtime.amqp.broker import Broker
from lastro_runtime.service import Runtime


def start(runtime: Runtime, desk: Desk, sealer: Sealer) -> Callable[[], QueuesStatus] | None:
    """Serve the queues if there is a broker. Returns what tells how they are doing."""
    settings = runtime.settings
    if not settings.queues:
        if settings.queue_names or settings.queues_ca:
            raise StartupError("--queue-name and --queues-ca need --queues")
        return None
    broker, names = Broker.at(settings.queues, settings.queues_ca), Names(settings.queue_names)

    from lastro_gateway.channels.queues.channel import QueueChannel  # only now is the extra known to be there

    channel = QueueChannel(runtime, broker, names, desk, sealer)
    runtime.resources.push_async_callback(channel.stop)
    runtime.repeat(channel.serve, pause=1.0)
    return channel.status
