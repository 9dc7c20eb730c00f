"""Runs a stream of messages so that they take effect in order, overlapping those that can."""

import asyncio
import itertools
from collections import deque
from collections.abc import AsyncGenerator, AsyncIterator

from lastro.api.gateway.v1.gateway_pb2 import Reply
from lastro_gateway.desk.admission import Admitted, Bounced
from lastro_gateway.desk.desk import Desk, load_of
from lastro_runtime.rpc.outlet import Outlet
from lastro_runtime.rpc.peer import AFFINITY

_WINDOW = 512  # the load that is taken and not yet answered to the client
_streams = itertools.count()


async def replies_to(
    desk: Desk, documents: AsyncIterator[bytes], caller: str | None, parent: str
) -> AsyncGenerator[list[Reply], None]:
    replies: Outlet[Reply] = Outlet()
    room = asyncio.Semaphore(_WINDOW)
    loads: deque[int] = deque()
    under_way: deque[asyncio.Future[Reply]] = deque()

    def pass_on(_: object = None) -> None:
        while under_way and under_way[0].done():
            replies.put(under_way.popleft().result())

    async def wait_for_all() -> None:
        if under_way:
            await asyncio.wait(under_way)
            pass_on()

    async def start_all() -> None:
        AFFINITY.set(next(_streams))
        lane = None
        try:
            async for document in documents:
                message = desk.admit(document, caller)
                loads.append(load := min(load_of(message), _WINDOW))
                for _ in range(load):
                    await room.acquire()
                previous, lane = lane, _lane_of(message)
                if lane is None or lane != previous:
                    await wait_for_all()
                under_way.append(desk.start(message, parent))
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


def _lane_of(message: Admitted | Bounced) -> str | None:
    """Neighbours in the same lane may overlap."""
    if isinstance(message, Admitted) and message.route.overlaps(message.fields):
        return message.route.layout.code
    return None
