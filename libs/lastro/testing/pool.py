"""Running systems for tests to share, since a start costs far more than a test."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import Enum, auto
from pathlib import Path
from typing import Self

import grpc

from lastro.api.runtime.v1.status_pb2 import GetStatusRequest
from lastro.api.runtime.v1.status_pb2_grpc import StatusServiceStub
from lastro.calling.errors import CannotStart, LastroError
from lastro.client.connection import Client
from lastro.testing.local import Local, claim_ports
from lastro_market import clock
from lastro_world.tables.network import Participant

_MOST_IDLE = 2  # each is nine processes
_SETTLING_SECONDS = 30
_TICK = 0.02
_CLOCK_DRIFT = timedelta(seconds=10)  # more than this, and a test has moved it
_SHARED = "pytest-shared"  # a snapshot: what the tests that share a system had made when a fresh one came

_Key = tuple[Path | None, date]


class _Data(Enum):
    UNTOUCHED = auto()
    SHARED = auto()
    SET_ASIDE = auto()  # a fresh test's, with the shared data in a snapshot
    SPENT = auto()


@dataclass
class _Slot:
    """A place for a system. Its ports stay, even if the system has to be replaced."""

    port: int
    claim: socket.socket
    system: Local | None = None
    data: _Data = _Data.UNTOUCHED
    pinned: bool = False

    def stop(self) -> None:
        system, self.system, self.data = self.system, None, _Data.UNTOUCHED
        if system:
            system.stop()


@dataclass(frozen=True)
class Lease:
    system: Local
    client: Client
    key: _Key
    world: str
    log_start: int
    private: bool
    clock_lead: timedelta = timedelta()

    def log(self) -> str:
        """What the system has logged during the lease."""
        return self.system.log()[self.log_start :]


class Pool:
    """Lends one system for each world and date, on its first day and with the world that it began with."""

    def __init__(self, new_folder: Callable[[], Path]) -> None:
        self._new_folder = new_folder
        self._today = clock.current_business_day()  # fixed, so that midnight moves no test's day
        self._slots: dict[_Key, _Slot] = {}  # the longest idle first
        self._cannot_start: dict[_Key, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for key in [*self._slots]:
            self._give_up(key)

    def pin(self, world: Path | None, day: date | None) -> int:
        """Keep a system at one port for as long as the pool lasts, and return that port."""
        lease = self.lease(world, day, fresh=False)
        lease.client.close()
        self._slots[lease.key].pinned = True
        return lease.system.port

    def lease(self, world: Path | None, day: date | None, *, fresh: bool) -> Lease:
        key = (world, day or self._today)
        slot = self._slots[key] = self._slots.pop(key) if key in self._slots else _Slot(*claim_ports())
        if slot.system:
            with suppress(LastroError, grpc.RpcError):  # a new system does as well as one that will not go back
                return _lent(slot, slot.system, key, fresh)
        return _lent(slot, self._start(slot, key), key, fresh)

    def take_back(self, lease: Lease) -> None:
        slot = self._slots[lease.key]
        with lease.client:
            try:
                lease.client.faults.list()  # fails at once if the gateway is down, where clearing would wait that out
                lease.client.faults.clear()
                if not lease.private and not _is_as_lent(lease):
                    slot.data = _Data.SPENT
            except (LastroError, grpc.RpcError):
                slot.stop()
        if slot.pinned and not slot.system:
            self._start(slot, lease.key)
        for key in [key for key, one in self._slots.items() if not one.pinned][:-_MOST_IDLE]:
            self._give_up(key)

    def _start(self, slot: _Slot, key: _Key) -> Local:
        """A start that failed is not tried again, or every test would wait to fail the same way."""
        if key not in self._cannot_start:
            options = ["--allow-faults", "--allow-reset"]
            try:
                slot.system = Local(self._new_folder(), world=key[0], date=key[1], options=options, port=slot.port)
                return slot.system.start()
            except CannotStart as error:
                self._cannot_start[key] = str(error)
        self._give_up(key)
        raise CannotStart(self._cannot_start[key])

    def _give_up(self, key: _Key) -> None:
        slot = self._slots.pop(key)
        slot.stop()
        slot.claim.close()


def _lent(slot: _Slot, system: Local, key: _Key, fresh: bool) -> Lease:
    client = Client(port=slot.port)
    try:
        _prepare(slot, client, fresh)
        running = client.world
        for participant in () if fresh else running.rows(Participant):
            client.outbox(participant.ispb).skip()
        return Lease(system, client, key, running.text, len(system.log()), fresh, _clock_lead(client))
    except BaseException:
        client.close()
        slot.stop()
        raise


def _prepare(slot: _Slot, client: Client, fresh: bool) -> None:
    """Give a fresh test the first day's data, and another the data that the tests before it shared."""
    if fresh and slot.data is _Data.SHARED:
        client.snapshots.save(_SHARED)
    if not fresh and slot.data is _Data.SET_ASIDE:
        client.snapshots.restore(_SHARED)
    elif slot.data is _Data.SPENT or (fresh and (slot.pinned or slot.data is not _Data.UNTOUCHED)):
        client.reset()
    has_shared = slot.data in (_Data.SHARED, _Data.SET_ASIDE)
    slot.data = _Data.SHARED if not fresh else _Data.SET_ASIDE if has_shared else _Data.SPENT


def _is_as_lent(lease: Lease) -> bool:
    """Whether the next test can go on from here, once the work in progress has ended."""
    client, day = lease.client, lease.key[1]
    if not (_comes_to_rest(client) and client.today == day and client.world.text == lease.world):
        return False
    client.advance(day)  # it moves nothing, but returns only once the automatic participants have answered
    return _comes_to_rest(client) and _clock_lead(client) - lease.clock_lead < _CLOCK_DRIFT


def _comes_to_rest(client: Client) -> bool:
    deadline = time.monotonic() + _SETTLING_SECONDS
    while not _is_at_rest(client):
        if time.monotonic() > deadline:
            return False
        time.sleep(_TICK)
    return True


def _clock_lead(client: Client) -> timedelta:
    """It stays the same for as long as the clock only runs."""
    return client.now - datetime.combine(date.min, datetime.min.time()) - timedelta(seconds=time.monotonic())


def _is_at_rest(client: Client) -> bool:
    """Whether nothing more will reach an outbox unless something is sent."""
    status = client.stub(StatusServiceStub).GetStatus(GetStatusRequest(), timeout=client.timeout)
    caught_up = all(one.up and not any(follower.lag for follower in one.followers) for one in status.services)
    return caught_up and not status.open_messages and not status.unfinished
