"""Runs a stream of messages so that they take effect in order, overlapping those that can."""

import asyncio
import itertools
from collections import deque
from collections.abc import AsyncGenerator, AsyncIterator
from functools import partial

from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_PENDING, Reply
from lastro_gateway.desk.desk import Desk, load_of
from lastro_gateway.desk.faults.replies import is_held
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.turns import Line, Turn
from lastro_runtime.rpc.outlet import Outlet
from lastro_runtime.rpc.peer import AFFINITY

_WINDOW = 512  # the load that is taken and not yet answered to the client
_RETRY_SECONDS = 0.5
_streams = itertools.count()


async def replies_to(
    desk: Desk, messages: AsyncIterator[Admitted | Bounced], parent: str, *, insists: bool = False
) -> AsyncGenerator[list[Reply], None]:
    """One reply for each message, in order.

    A channel with no caller to send a message again `insists`: one that has to wait is tried until it has its verdict,
    and holds up those behind it.
    """
    replies: Outlet[Reply] = Outlet()
    room = asyncio.Semaphore(_WINDOW)
    loads: deque[int] = deque()
    under_way: deque[asyncio.Future[Reply]] = deque()
    insisting = _Insisting(desk, parent) if insists else None

    def pass_on(_: object = None) -> None:
        while under_way and under_way[0].done() and not under_way[0].cancelled():
            replies.put(under_way.popleft().result())

    async def wait_for_all() -> None:
        if under_way:
            await asyncio.wait(under_way)
            pass_on()

    def end(turn: Turn, attempt: asyncio.Future[Reply]) -> None:
        turn.end(holds_up=insists and not attempt.cancelled() and _has_to_wait(attempt.result()))

    async def start_all() -> None:
        AFFINITY.set(next(_streams))
        line = Line()
        try:
            async for message in messages:
                loads.append(load := min(load_of(message), _WINDOW))
                for _ in range(load):
                    await room.acquire()
                if line.held_up_by:
                    await wait_for_all()
                    line = Line()
                attempt = desk.start(message, parent, turn := await line.join(message))
                attempt.add_done_callback(partial(end, turn))
                under_way.append(insisting.carry_on(message, attempt) if insisting else attempt)
                under_way[-1].add_done_callback(pass_on)
            await wait_for_all()
        finally:
            replies.close()

    starter = asyncio.create_task(start_all())
    try:
        while ready := await replies.take():
            yield ready
            for _ in range(sum(loads.popleft() for _ in ready)):
                room.release()
        await starter
    finally:
        starter.cancel()
        for attempts in under_way if insisting else ():
            attempts.cancel()


class _Insisting:
    def __init__(self, desk: Desk, parent: str) -> None:
        self._desk, self._parent = desk, parent
        self._last: asyncio.Task[Reply] | None = None

    def carry_on(self, message: Admitted | Bounced, first: asyncio.Future[Reply]) -> asyncio.Task[Reply]:
        self._last = asyncio.create_task(self._until_answered(message, first, self._last))
        return self._last

    async def _until_answered(
        self, message: Admitted | Bounced, first: asyncio.Future[Reply], before: asyncio.Task[Reply] | None
    ) -> Reply:
        reply = await asyncio.shield(first)
        if before and not before.done():
            await asyncio.wait([before])
        while _has_to_wait(reply):
            if _has_to_wait(reply := await asyncio.shield(self._desk.start(message, self._parent))):
                await asyncio.sleep(_RETRY_SECONDS)
        return reply


def _has_to_wait(reply: Reply) -> bool:
    return reply.outcome == OUTCOME_PENDING and not is_held(reply)
