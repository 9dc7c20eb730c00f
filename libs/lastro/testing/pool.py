"""Running systems for tests to share, since a start costs far more than a test."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Self

import grpc

from lastro.api.runtime.v1.status_pb2 import GetStatusRequest
from lastro.api.runtime.v1.status_pb2_grpc import StatusServiceStub
from lastro.calling.errors import CannotStart, LastroError
from lastro.client.connection import Client
from lastro.testing.local import Local
from lastro_market import clock
from lastro_world.tables.network import Participant

_MOST_IDLE = 2  # each is nine processes
_SETTLING_SECONDS = 30
_TICK = 0.02

_Key = tuple[Path | None, date]


@dataclass(frozen=True)
class Lease:
    system: Local
    client: Client
    key: _Key
    world: str
    log_start: int
    private: bool

    def log(self) -> str:
        """What the system has logged during the lease."""
        return self.system.log()[self.log_start :]


class Pool:
    """Lends systems that are on their first day, with the world that they began with. Others it stops."""

    def __init__(self, new_folder: Callable[[], Path]) -> None:
        self._new_folder = new_folder
        self._today = clock.current_business_day()  # fixed, so that midnight moves no test's day
        self._idle: dict[_Key, Local] = {}  # the longest idle first
        self._cannot_start: dict[_Key, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while self._idle:
            self._idle.popitem()[1].stop()

    def lease(self, world: Path | None, day: date | None, *, fresh: bool) -> Lease:
        key = (world, day or self._today)
        used = None if fresh else self._idle.pop(key, None)
        system = used or self._start(key)
        client = Client(port=system.port)
        try:
            running = client.world
            for participant in running.rows(Participant) if used else ():
                client.outbox(participant.ispb).skip()
            return Lease(system, client, key, running.text, len(system.log()), private=fresh)
        except BaseException:
            client.close()
            system.stop()
            raise

    def take_back(self, lease: Lease) -> None:
        with lease.client:
            reusable = not lease.private and _is_as_lent(lease)
        if not reusable:
            lease.system.stop()
            return
        self._idle[lease.key] = lease.system
        if len(self._idle) > _MOST_IDLE:
            self._idle.pop(next(iter(self._idle))).stop()

    def _start(self, key: _Key) -> Local:
        """A start that failed is not tried again, or every test would wait to fail the same way."""
        if key in self._cannot_start:
            raise CannotStart(self._cannot_start[key])
        try:
            return Local(self._new_folder(), world=key[0], date=key[1], options=["--allow-faults"]).start()
        except CannotStart as error:
            self._cannot_start[key] = str(error)
            raise


def _is_as_lent(lease: Lease) -> bool:
    """Ends the faults, and lets the work in progress end too. The day and the world cannot be put back."""
    client, deadline = lease.client, time.monotonic() + _SETTLING_SECONDS
    try:
        client.faults.list()  # fails at once if the gateway is down, where clearing would wait out the outage
        client.faults.clear()
        while not _is_at_rest(client):
            if time.monotonic() > deadline:
                return False
            time.sleep(_TICK)
        return client.today == lease.key[1] and client.world.text == lease.world
    except (LastroError, grpc.RpcError):
        return False


def _is_at_rest(client: Client) -> bool:
    """Whether nothing more will reach an outbox unless something is sent."""
    status = client.stub(StatusServiceStub).GetStatus(GetStatusRequest(), timeout=client.timeout)
    caught_up = all(one.up and not any(follower.lag for follower in one.followers) for one in status.services)
    return caught_up and not status.open_messages and not status.unfinished
