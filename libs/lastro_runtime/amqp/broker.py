"""Where a broker is. Its password is in no words that this module gives."""

import importlib.util
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

from lastro.topology import join_address
from lastro_market.failures import StartupError

_PORTS = {"amqp": 5672, "amqps": 5671}


class BrokerError(Exception):
    """The broker cannot be reached, went away, or refused something."""


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: ssl.SSLContext | None = None
    user: str = ""
    password: str = field(default="", repr=False)

    @classmethod
    def at(cls, url: str, authority: Path | None = None) -> Self:
        """Under amqps:// its certificate must be from `authority`, or else from one that the system trusts."""
        if not importlib.util.find_spec("proton"):
            raise StartupError("--queues needs the extra amqp: pip install '.[amqp]'")
        try:
            parts = urlsplit(url)
            host, port = parts.hostname, parts.port or _PORTS[parts.scheme]
            if not host or parts.scheme not in _PORTS or parts.path.strip("/") or parts.query or parts.fragment:
                raise ValueError
        except (ValueError, KeyError):
            example = "amqp://HOST:PORT or amqps://USER:PASSWORD@HOST:PORT, with the password percent-encoded"
            raise StartupError(f"--queues must be like {example}") from None
        if authority and parts.scheme != "amqps":
            raise StartupError("--queues-ca needs an amqps:// address")
        try:
            tls = ssl.create_default_context(cafile=authority) if parts.scheme == "amqps" else None
        except OSError as error:
            raise StartupError(f"--queues-ca {authority}: cannot read a certificate: {error.strerror}") from None
        return cls(host, port, tls, unquote(parts.username or ""), unquote(parts.password or ""))

    def __str__(self) -> str:
        return f"amqp{'s' if self.tls else ''}://{join_address(self.host, self.port)}"
