"""Which services there are, and where each listens."""

HOST = "127.0.0.1"
DEFAULT_PORT = 7400

# gRPC ports, counted from --port, which is the gateway's HTTP. The console's is the OTLP port.
_OFFSETS = {
    "gateway": 1,
    "contracts": 2,
    "liquidation": 3,
    "position": 4,
    "rde": 5,
    "selic": 6,
    "guarantees": 7,
    "console": 9,
}
_CONSOLE_PAGE = 8
PORTS_A_REPLICA = 10  # under `lastro up`, a second replica has the ports of the first plus this
HIGHEST_BASE_PORT = 65535 - max(_OFFSETS.values())

SERVICES = tuple(_OFFSETS)
DOMAIN_SERVICES = tuple(name for name in SERVICES if name not in ("gateway", "console"))

CHANNEL_OPTIONS = (
    ("grpc.enable_http_proxy", 0),
    ("grpc.max_receive_message_length", 32 * 2**20),
    # A restarted service is found again at once, where gRPC's own back-off would grow to two minutes.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 250),
    # So is one at a new address, where gRPC would try the old for 20 seconds and look the name up after 30.
    ("grpc.min_reconnect_backoff_ms", 3_000),
    ("grpc.dns_min_time_between_resolutions_ms", 1_000),
)


def port_of(service: str, base_port: int) -> int:
    return base_port + _OFFSETS[service]


def console_page_port(base_port: int) -> int:
    return base_port + _CONSOLE_PAGE


def address_of(service: str, base_port: int, host: str = HOST) -> str:
    return join_address(host, port_of(service, base_port))


def join_address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
