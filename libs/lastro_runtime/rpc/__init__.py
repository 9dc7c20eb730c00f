"""Calls between the services and their users: gRPC, HTTP, and who may make them."""

from typing import Any

import grpc

# The second argument of a servicer's methods.
Context = grpc.aio.ServicerContext[Any, Any]

DEFAULT_DEADLINE = 10.0  # seconds, for calls between services
