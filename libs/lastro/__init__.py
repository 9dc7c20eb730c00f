"""Lastro's public surface: the client, a system of one's own, and the generated gRPC APIs in `lastro.api`."""

import importlib
from typing import TYPE_CHECKING

from lastro import _moved

if TYPE_CHECKING:
    from lastro.calling.errors import (
        BadInput,
        CannotStart,
        Fault,
        LastroError,
        NotDelivered,
        Refused,
        StandInWarning,
        Unavailable,
    )
    from lastro.client.connection import Client
    from lastro.client.messages import Fields, Message, Reply
    from lastro.client.outbox import Outbox
    from lastro.client.seals import Seals
    from lastro.testing.local import Local

__all__ = [
    "BadInput",
    "CannotStart",
    "Client",
    "Fault",
    "Fields",
    "LastroError",
    "Local",
    "Message",
    "NotDelivered",
    "Outbox",
    "Refused",
    "Reply",
    "Seals",
    "StandInWarning",
    "Unavailable",
]
# The lightest first.
_HOMES = ("calling.errors", "client.messages", "testing.local", "client.seals", "client.outbox", "client.connection")

_moved.install()

if not TYPE_CHECKING:  # or a type checker would take any misspelt name for an export

    def __getattr__(name: str) -> object:
        """Every service and command imports this package, so gRPC and the rest wait until they are asked for."""
        for home in _HOMES if name in __all__ else ():
            if found := vars(importlib.import_module(f"{__name__}.{home}")).get(name):
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
