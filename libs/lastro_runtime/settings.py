"""What a service process is told at start."""

import ipaddress
import os
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field

from lastro.tls import SERVICE, Certificate
from lastro.topology import DEFAULT_PORT, HOST, address_of
from lastro_market.failures import StartupError

VARIABLE = "LASTRO_SETTINGS"  # as JSON


class Settings(BaseModel, frozen=True):
    data: Path = Path("lastro-data")
    host: str = HOST
    port: int = DEFAULT_PORT
    database_url: str | None = None
    certs: Path | None = None
    insecure: bool = False
    allow_faults: bool = False
    allow_reset: bool = False
    codes: Literal["official", "own"] = "official"  # the error codes that messages carry
    rsfn_certs: Path | None = None
    queues: str | None = Field(default=None, repr=False)  # the broker's URL, which may have a password
    queues_ca: Path | None = None
    queue_names: list[str] = []  # each KIND=ADDRESS
    peers: dict[str, list[str]] = {}  # the addresses of services that are not on this host's usual ports
    # These two only set up a new data folder.
    world: Path | None = None
    first_day: date | None = None
    supervised: bool = False  # by `lastro up`

    @classmethod
    def from_environment(cls) -> "Settings":
        return cls.model_validate_json(os.environ.get(VARIABLE, "{}"))

    @property
    def certificate(self) -> Certificate | None:
        return Certificate(self.certs / f"{SERVICE}.pem") if self.certs else None

    @property
    def on_loopback(self) -> bool:
        return is_loopback(self.host)

    @property
    def own_host(self) -> str:
        """Where this host's services are reached from this host."""
        return {"0.0.0.0": HOST, "::": "::1"}.get(self.host, self.host)

    def listening_address(self, service: str) -> str:
        return address_of(service, self.port, self.host)

    def addresses_of(self, service: str) -> list[str]:
        return self.peers.get(service) or [address_of(service, self.port, self.own_host)]

    def check(self) -> None:
        if not (self.on_loopback or self.certs or self.insecure):
            raise StartupError(f"listening on {self.host} needs --certs for mutual TLS, or else --insecure")
        if self.database_url and not self.database_url.startswith(("postgresql://", "postgres://")):
            raise StartupError("--database-url must begin with postgresql://")
        if self.certificate:
            try:
                self.certificate.check()
            except ValueError as error:
                raise StartupError(f"{error}; `lastro certs {self.certs}` makes them") from None


@lru_cache(16)  # every HTTP request asks, of its Host
def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
