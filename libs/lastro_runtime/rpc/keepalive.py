"""gRPC's options for noticing a peer that hangs. Its own threads answer pings, so a busy service passes."""

from lastro.topology import CHANNEL_OPTIONS
from lastro_runtime.rpc import DEFAULT_DEADLINE

_PING_MS = 2_000
_PATIENCE_MS = 3_000

# By default a server cuts off a client that pings more often than once in five minutes.
SERVER_OPTIONS = (
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.max_ping_strikes", 0),
)


def channel_options(*, alone: bool) -> list[tuple[str, int]]:
    """A replica that is `alone` gets as long to answer a ping as a call, since there is no other to turn to."""
    patience = int(DEFAULT_DEADLINE * 1000) if alone else _PATIENCE_MS
    options = dict(CHANNEL_OPTIONS) | {
        "grpc.max_receive_message_length": -1,  # older data may have a log entry of any size
        "grpc.keepalive_time_ms": _PING_MS,
        "grpc.keepalive_timeout_ms": patience,
        "grpc.http2.ping_timeout_ms": patience,
        "grpc.keepalive_permit_without_calls": 1,
        "grpc.http2.max_pings_without_data": 0,
    }
    return list(options.items())
