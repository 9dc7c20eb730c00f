"""gRPC channels to the services."""

import grpc

from lastro.tls import Certificate
from lastro.topology import CHANNEL_OPTIONS


def open_channel(address: str, certificate: Certificate | None) -> grpc.Channel:
    # With gRPC's shared pool, a new channel would inherit the back-off of another that found the service down.
    options = [*CHANNEL_OPTIONS, ("grpc.use_local_subchannel_pool", 1)]
    if certificate:
        return grpc.secure_channel(address, certificate.for_channel(), options)
    return grpc.insecure_channel(address, options)
