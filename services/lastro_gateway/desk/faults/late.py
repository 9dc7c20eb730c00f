"""Sends delayed replies when they are due, and keeps their callers waiting until then."""

import asyncio
import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk.faults import replies, timetable
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_rsfn import catalogue
from lastro_runtime.duties.outage import now_ms
from lastro_runtime.storage import Store

_MOST_WAITING = 4_096


class LateReplies:
    """The waiting is outside the desk's work on a message, so it holds up neither a resend nor the day."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._waiting = 0

    async def wait_for(self, stand_in: pb.Reply) -> pb.Reply | None:
        """The delayed reply once it is sent. For a withheld one, None after its silence."""
        if self._waiting >= _MOST_WAITING:
            return None
        key = replies.key_of(stand_in)
        self._waiting += 1
        try:
            with self._store.watch(replies.topic_of(key)) as released:
                while held := await self._store.read(partial(replies.held_for, key=key)):
                    if held.due_ms is None:
                        await asyncio.sleep(held.silence)
                        return None
                    await released()
            return await self._store.read(partial(replies.sent_for, key=key))
        finally:
            self._waiting -= 1

    async def or_pending(self, reply: pb.Reply) -> pb.Reply:
        """For gRPC, where something must take the place of a withheld reply."""
        if not replies.is_held(reply):
            return reply
        cause = pb.Fault(description=f"{reply.faults[0].description}; send the same message again for it")
        return await self.wait_for(reply) or pb.Reply(outcome=pb.OUTCOME_PENDING, nuop=reply.nuop, faults=[cause])

    async def is_delayed(self, stand_in: pb.Reply) -> bool:
        held = await self._store.read(partial(replies.held_for, key=replies.key_of(stand_in)))
        return bool(held and held.due_ms)

    async def is_withheld(self, stand_in: pb.Reply) -> bool:
        held = await self._store.read(partial(replies.held_for, key=replies.key_of(stand_in)))
        return bool(held and not held.due_ms)

    async def send_when_due(self) -> None:
        with self._store.watch(timetable.TOPIC) as another:
            while True:
                due_ms = await self._store.read(timetable.next_due_ms)
                if due_ms and due_ms <= now_ms():
                    await self._store.write(replies.release_due)
                    continue
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(another(), due_ms and (due_ms - now_ms()) / 1000)

    def recovering(self, route: Route) -> Route:
        """A GEN0012 is how a bank asks for what never came, so it frees a withheld one and then finds it."""

        async def handle(request: Request) -> Sequence[Outgoing]:
            ispb, nuop = request.header.sender, request.fields.get("NUOpOr", "")
            if (control := request.fields.get("NumCtrlSistOr", "")) or nuop:
                await self._store.write(partial(replies.release_withheld_from, ispb=ispb, nuop=nuop, control=control))
            if nuop.startswith(ispb):
                for domain in catalogue.domains(route.layout.code):
                    await self._store.write(partial(replies.release_withheld, key=f"{domain}/{nuop}"))
            return await route.handle(request)

        return replace(route, handle=handle) if route.layout.code == "GEN0012" else route
