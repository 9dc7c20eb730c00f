"""Saves every service at one instant, and takes them all back."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncGenerator
from datetime import UTC, date, datetime
from functools import partial
from typing import TYPE_CHECKING, cast

from lastro.api.runtime.v1 import copies_pb2 as pb
from lastro.api.runtime.v1.copies_pb2_grpc import CopyServiceStub
from lastro.topology import DOMAIN_SERVICES
from lastro_gateway.control.snapshots import listing
from lastro_gateway.control.snapshots.folders import Folders
from lastro_gateway.control.snapshots.listing import Listing, Snapshot
from lastro_gateway.desk.desk import Desk
from lastro_market.errors.snapshots import SnapshotReason
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.duties.copies import unusable_at
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction, copies
from lastro_runtime.storage.generations import Generation

if TYPE_CHECKING:
    from lastro.api.runtime.v1.copies_pb2_grpc import CopyServiceAsyncStub

log = logging.getLogger(__name__)

_COPYING_SECONDS = 600.0
_REPLICA_SECONDS = 5.0
_SETTLING_SECONDS = 0.5


class SystemSnapshots:
    """A snapshot is copied while no service can write, so it is a state that a crash could have left.

    A restore takes effect when the gateway's own data goes back, which begins a generation. From then it only goes
    forward, whatever crashes, and no service takes a call from a generation other than its own.
    """

    def __init__(self, runtime: Runtime, desk: Desk) -> None:
        self._runtime, self._store, self._desk, self._own = runtime, runtime.store, desk, runtime.copies
        self._folders = Folders(runtime.settings.data)

    async def start(self) -> None:
        """Call it before the drop folders are read."""
        await asyncio.to_thread(self._folders.bring_to, await self._own.generation())
        if self._runtime.generation:
            self._runtime.repeat(self._keep_up, pause=_SETTLING_SECONDS)

    async def listed(self) -> list[Snapshot]:
        return [*(await self._store.read(listing.read)).snapshots.values()]

    async def save(self, name: str) -> Snapshot:
        async with self._runtime.day.advancing:
            number = await self._store.write(partial(listing.begin_save, name=name))
            async with self._desk.paused():
                today = await self._copy_everything(number)
            saved_at = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
            snapshot = Snapshot(name=name, number=number, business_day=today, saved_at=saved_at)
            await self._tidy(await self._store.write(partial(listing.end_save, snapshot=snapshot)))
        log.info("a snapshot was saved", extra={"snapshot": name})
        return snapshot

    async def delete(self, name: str) -> Snapshot:
        snapshot, left = await self._store.write(partial(listing.remove, name=name))
        await self._tidy(left)
        return snapshot

    async def restore(self, name: str | None) -> date:
        """Go back to a snapshot or, with no name, to the first day. Returns the day that is then open."""
        if not self._runtime.settings.allow_reset:
            raise Refusal(SnapshotReason.RESET_NOT_ALLOWED)
        snapshot = None if name is None else await self._store.read(partial(listing.find, name=name))
        copy, states = snapshot.number if snapshot else 0, await self._states()
        for service, state in states.items():
            if not state.allowed:
                raise Refusal(SnapshotReason.RESET_NOT_ALLOWED, hint=f"{service} runs without it")
            if copy and copy not in state.numbers:
                raise unusable_at(service)
        newest = max(self._runtime.generation, *(state.generation for state in states.values()))
        if await self._own.begin(generation := Generation(newest + 1, copy)) != generation:
            raise Unavailable("another restore or reset came first")
        try:
            await asyncio.gather(*(self._bring(service, generation) for service in DOMAIN_SERVICES))
        except Unavailable as error:
            raise Unavailable(
                f"{error}; the restore is recorded, and ends by itself once every service is up"
            ) from None
        await asyncio.gather(self._own.served(generation.number), self._bring_replicas("gateway", generation))
        log.info("the system went back", extra={"snapshot": name or "the first day"})
        return await self._own.today()

    async def _copy_everything(self, number: int) -> date:
        """The gateway's writers are held first, so two gateways never hold a part each."""
        stubs = [CopyServiceStub(one.channel) for one in await asyncio.gather(*map(self._one_of, DOMAIN_SERVICES))]
        request = pb.SaveCopyRequest(number=number)
        async with contextlib.AsyncExitStack() as stack:
            async with self._own.holding(self._runtime.generation) as connection:
                saves = []
                for stub in stubs:
                    save = cast(AsyncGenerator[object, None], stub.SaveCopy(request, timeout=_COPYING_SECONDS))
                    saves.append(await stack.enter_async_context(contextlib.aclosing(save)))
                    await anext(save)
                await asyncio.gather(*(stub.ReleaseWriters(pb.ReleaseWritersRequest(number=number)) for stub in stubs))
                await connection.run_sync(copies.save, number)
                try:
                    await asyncio.to_thread(self._folders.save, number)
                except OSError as error:
                    raise Unavailable(f"the drop folders cannot be copied: {error}") from None
                today = await connection.run_sync(lambda it: Transaction(it).today)
            for save in saves:
                await anext(save)
        return today

    async def _one_of(self, service: str) -> Peer:
        for replica in self._runtime.replicas(service).values():
            if await replica.is_serving():
                return replica
        raise Unavailable(f"a snapshot cannot be saved without {service}")

    async def _tidy(self, left: Listing) -> None:
        """Drop the copies that no snapshot needs. A service that is down drops them the next time."""
        await self._own.drop(left.last_number, left.needed)  # first, so that no restore can begin from them
        request = pb.DropCopiesRequest(up_to=left.last_number, keep=left.needed)
        with contextlib.suppress(Unavailable):
            await self._finish()  # and none that has begun still needs them
            await asyncio.to_thread(self._folders.drop, left.last_number, left.needed)
            for service in DOMAIN_SERVICES:
                await self._stub(service).DropCopies(request, timeout=_COPYING_SECONDS)

    async def _keep_up(self) -> None:
        await asyncio.sleep(_SETTLING_SECONDS)  # unless it crashed, the restore that built this is doing the same
        try:
            await self._finish()
        except Refusal as refusal:
            log.warning("a restore or reset cannot end: %s", refusal)

    async def _finish(self) -> None:
        generation = await self._own.generation()
        behind = [service for service, state in (await self._states()).items() if state.generation < generation.number]
        await asyncio.gather(*(self._bring(service, generation) for service in behind))
        await self._own.served(generation.number)

    async def _states(self) -> dict[str, pb.ListCopiesResponse]:
        asked = (self._stub(service).ListCopies(pb.ListCopiesRequest()) for service in DOMAIN_SERVICES)
        return dict(zip(DOMAIN_SERVICES, await asyncio.gather(*asked), strict=True))

    async def _bring(self, service: str, generation: Generation) -> None:
        await self._stub(service).RestoreCopy(_order_of(generation), timeout=_COPYING_SECONDS)
        await self._bring_replicas(service, generation)

    async def _bring_replicas(self, service: str, generation: Generation) -> None:
        """Wait until each has noticed. One that does not answer finds out from the database."""
        if len(replicas := self._runtime.replicas(service)) > 1:
            for replica in replicas.values():
                with contextlib.suppress(Unavailable):
                    stub = CopyServiceStub(replica.within(None).channel)
                    await stub.RestoreCopy(_order_of(generation), timeout=_REPLICA_SECONDS)

    def _stub(self, service: str) -> "CopyServiceAsyncStub":
        return CopyServiceStub(self._runtime.peer(service).within(None).channel)


def _order_of(generation: Generation) -> pb.RestoreCopyRequest:
    return pb.RestoreCopyRequest(generation=generation.number, number=generation.copy)
