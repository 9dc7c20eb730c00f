"""The gateway's world, which takes every service's with it."""

import asyncio
import logging
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from lastro.api.runtime.v1 import world_pb2 as pb
from lastro.api.runtime.v1.world_pb2_grpc import WorldServiceStub
from lastro.tls import OPERATOR, SERVICE
from lastro.topology import DOMAIN_SERVICES
from lastro_gateway.control import holds, unfinished
from lastro_gateway.desk.desk import Desk
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.duties.world import stored
from lastro_runtime.duties.world.servicer import WorldServicer, refusal_of, refusing_mistakes
from lastro_runtime.rpc import Context, access
from lastro_runtime.rpc.peer import Peer
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction
from lastro_world import LARGEST_TEXT, Objection, World, writing
from lastro_world.change import Change, Edit, merged
from lastro_world.row import Row
from lastro_world.visibility import seen_by

log = logging.getLogger(__name__)

_ADOPTING_SECONDS = 120.0
_REBUILDING_SECONDS = 30.0
_ATTEMPTS = 3
_RETRY_SECONDS = 0.3
_TICK = 0.02
# A service comes after those that it calls, so that none is asked about an entry which it lacks.
_STAGES = (("rde", "selic", "position"), ("contracts", "guarantees"), ("liquidation",))


class SystemWorld(WorldServicer):
    """A load is checked everywhere, recorded here, adopted by each service, and by the gateway last.

    Once it is recorded it only goes forward, whatever crashes. Until it ends the gateway admits messages by the old
    world, which is a part of the new.
    """

    def __init__(self, runtime: Runtime, desk: Desk) -> None:
        super().__init__(runtime.world, runtime.stored_world)
        self._runtime, self._store, self._desk = runtime, runtime.store, desk
        self._holds = holds.Holds(runtime)

    async def GetWorld(self, request: pb.GetWorldRequest, context: Context) -> pb.GetWorldResponse:
        version = self._served.version
        text = "" if request.version_only else await self.text_for(access.caller_of(context), request.for_samples)
        return pb.GetWorldResponse(text=text, version=version)

    async def text_for(self, caller: str | None, for_samples: bool = False) -> str:
        """The world as a caller may read it."""
        if caller is None or caller in (OPERATOR, SERVICE):
            return self._served.text
        return (await asyncio.to_thread(seen_by, World(self._served.tables), caller, for_samples=for_samples)).text

    async def LoadWorld(self, request: pb.LoadWorldRequest, context: Context) -> pb.LoadWorldResponse:
        access.operator_only(access.caller_of(context))
        return await self.load(request.text, dry_run=request.dry_run)

    async def load(self, text: str, *, dry_run: bool) -> pb.LoadWorldResponse:
        with refusing_mistakes():
            given = await asyncio.to_thread(World.read, text)
        if not any(given.entries()):
            raise refusal_of(["it has no entries"])
        async with self._runtime.day.advancing:
            running, version = await stored.read(self._store)
            recorded = await self._store.read(unfinished.load)
            base, version = (await stored.parsed(recorded.text), recorded.version) if recorded else (running, version)
            change = await asyncio.to_thread(lambda: Change(base, merged(base, given)))
            if change.edits:
                await self._check(change, given)
            if change.edits and dry_run:
                await self._ask_the_services(change, given)
            if not dry_run and (change.edits or recorded):
                async with self._desk.paused():
                    if change.edits:
                        version += 1
                        await self._record(change, given, version)
                    await self._finish(change.after if change.edits else base, version)
        edits = Change(running, change.after).edits if recorded else change.edits
        kept = sum(1 for _ in change.after.entries()) - sum(1 for _ in given.entries())
        return pb.LoadWorldResponse(edits=map(_message_of, edits), kept=kept, version=version)

    async def until_taken_up(self, version: int) -> None:
        """Wait until a new call would be served by this version: it runs here, or calls are held until it does."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_REBUILDING_SECONDS):
                while self._served.version < version and self._runtime.ports.gate.is_open:  # noqa: ASYNC110
                    await asyncio.sleep(_TICK)

    async def AwaitWorld(self, request: pb.AwaitWorldRequest, context: Context) -> pb.AwaitWorldResponse:
        raise Refusal(Fault.NOT_SERVED, hint="the gateway has LoadWorld")

    async def CheckWorld(self, request: pb.CheckWorldRequest, context: Context) -> pb.CheckWorldResponse:
        raise Refusal(Fault.NOT_SERVED, hint="the gateway has LoadWorld with dry_run")

    async def AdoptWorld(self, request: pb.AdoptWorldRequest, context: Context) -> pb.AdoptWorldResponse:
        raise Refusal(Fault.NOT_SERVED, hint="the gateway has LoadWorld")

    async def keep_up(self) -> None:
        """Finish an interrupted load, and give the world to a service whose database was made from an older one."""
        if not self._runtime.day.advancing.locked():  # which a load of this process would have
            await self._holds.call_off_abandoned()
        if not await self._store.read(unfinished.newest_version):
            return
        async with self._runtime.day.advancing:
            if recorded := await self._store.read(unfinished.load):
                await self._require_everyone()
                await self._finish(await stored.parsed(recorded.text), recorded.version)
                return
        for service in DOMAIN_SERVICES:
            version = await _version_at(self._runtime.peer(service))
            if version is not None and version < self._served.version:
                await self._give(service, self._served, self._served.version)

    async def _check(self, change: Change, given: World) -> None:
        if len(change.after.text.encode()) > LARGEST_TEXT:
            raise refusal_of([f"the world would have more than {LARGEST_TEXT // 2**20} MiB"])
        today = await self._runtime.day.today()
        _refuse_any(given, await asyncio.to_thread(lambda: [*change.after.objections(), *change.objections(today)]))
        await self._require_everyone()

    async def _record(self, change: Change, given: World, version: int) -> None:
        try:
            hold = await self._holds.place(version)
            await self._ask_the_services(change, given)
            await self._store.write(partial(_record, text=change.after.text, version=version, hold=hold))
        except Exception:
            with suppress(Unavailable):  # then `keep_up` does it
                await self._holds.call_off()
            raise

    async def _ask_the_services(self, change: Change, given: World) -> None:
        request = pb.CheckWorldRequest(text=change.after.text)
        stubs = [WorldServiceStub(self._runtime.peer(service).channel) for service in DOMAIN_SERVICES]
        answers = await asyncio.gather(*(stub.CheckWorld(request, timeout=_ADOPTING_SECONDS) for stub in stubs))
        found = [one for each in answers for one in each.objections]
        _refuse_any(given, (Objection(one.table, one.entry, one.key, one.problem) for one in found))

    async def _require_everyone(self) -> None:
        if down := await self._runtime.down(DOMAIN_SERVICES):
            raise Unavailable(f"the world cannot be loaded without {', '.join(down)}")

    async def _finish(self, world: World, version: int) -> None:
        try:
            for stage in _STAGES:
                await asyncio.gather(*(self._give(service, world, version) for service in stage))
        except Unavailable as error:
            raise Unavailable(f"{error}; the load is recorded, and ends by itself once every service is up") from None
        await self._stored.adopt(world, version)
        log.info("a world was loaded", extra={"version": version})

    async def _give(self, service: str, world: World, version: int) -> None:
        """Returns when every replica that is up runs on this version."""
        anyone, request = self._runtime.peer(service), pb.AdoptWorldRequest(text=world.text, version=version)
        up = [peer for peer in self._runtime.replicas(service).values() if await peer.is_serving()] or [anyone]
        for attempts_left in reversed(range(_ATTEMPTS)):  # a service may stop to be built anew before its answer is out
            try:
                await WorldServiceStub(anyone.channel).AdoptWorld(request, timeout=_ADOPTING_SECONDS)
                break
            except Unavailable:
                if not attempts_left:
                    raise
                await asyncio.sleep(_RETRY_SECONDS)
        try:
            async with asyncio.timeout(_REBUILDING_SECONDS):
                for peer in up:
                    while (await _version_at(peer) or 0) < version:  # noqa: ASYNC110
                        await asyncio.sleep(_TICK)
        except TimeoutError:
            raise Unavailable(f"{service} has not come back with the new world") from None


async def _version_at(peer: Peer) -> int | None:
    try:
        return (await WorldServiceStub(peer.channel).GetWorld(pb.GetWorldRequest(version_only=True))).version
    except Unavailable:
        return None


def _refuse_any(given: World, objections: Iterable[Objection]) -> None:
    if mistakes := given.describe(dict.fromkeys(objections)):
        raise refusal_of(mistakes)


def _record(tx: Transaction, text: str, version: int, hold: int) -> None:
    """The checks are for what another replica of the gateway may have begun."""
    if unfinished.advance(tx):
        raise Unavailable("the business day is moving; load the world once it has")
    if unfinished.newest_version(tx) != version - 1:
        raise Unavailable("another load came first; load the file again")
    holds.settle(tx, hold)
    unfinished.begin_load(tx, text, version)


def _message_of(edit: Edit[Row]) -> pb.WorldEdit:
    message = pb.WorldEdit(table=edit.after.table, entry=edit.after.label)
    for key in edit.keys:
        before, after = (writing.value_of(getattr(row, key)) for row in (edit.before, edit.after))
        message.changes.add(key=key, before=before, after=after)
    return message
