"""A container's health check: `python -m lastro.probe SERVICE` exits with 0 if that service is ready on this host.

It runs again and again, so it imports neither the command line nor a server.
"""

import argparse
import os
import sys
from http import HTTPStatus

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from lastro.calling import web
from lastro.calling.channels import open_channel
from lastro.topology import DEFAULT_PORT, HOST, SERVICES, address_of, console_page_port

_SECONDS = 4


def trouble_with(service: str, base_port: int) -> str:
    """What keeps a service from being ready, if anything does."""
    http_port = {"gateway": base_port, "console": console_page_port(base_port)}.get(service)
    return _grpc_trouble(address_of(service, base_port)) or (_http_trouble(http_port) if http_port else "")


def _grpc_trouble(address: str) -> str:
    with open_channel(address, None) as channel:
        try:
            answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), timeout=_SECONDS)
        except grpc.RpcError as error:
            return f"{address} does not answer: {error.code().name}"
    return "" if answer.status == health_pb2.HealthCheckResponse.SERVING else "it is stopping"


def _http_trouble(port: int) -> str:
    try:
        status, body = web.get(HOST, port, None, "/healthz", _SECONDS)
    except OSError as error:
        return f"{HOST}:{port} does not answer: {error}"
    return "" if status == HTTPStatus.OK else f"/healthz gives {status} {body[:1000].decode(errors='replace')}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m lastro.probe", description="Exit with 0 if a service is ready.")
    parser.add_argument("service", choices=SERVICES)
    parser.add_argument(
        "--port", type=int, default=os.environ.get("LASTRO_PORT") or DEFAULT_PORT, help="the gateway's HTTP port"
    )
    given = parser.parse_args()
    if trouble := trouble_with(given.service, given.port):
        sys.exit(f"{given.service} is not ready: {trouble}")


if __name__ == "__main__":
    main()
