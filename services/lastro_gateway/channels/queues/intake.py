"""Takes a participant's requests from a queue."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Sequence

from lastro_gateway.channels.stream import replies_to
from lastro_gateway.desk.desk import Desk
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.store import QUEUE
from lastro_rsfn import encoding
from lastro_rsfn.security.opening import Opened
from lastro_runtime.amqp.letters import Letter
from lastro_runtime.amqp.links import Receiver

CREDIT = 256
_OPENED_AT_A_TIME = 32


async def take_requests(receiver: Receiver, desk: Desk, ispb: str) -> None:
    """A delivery is accepted once the desk has stored it and what answers it. `dispatch` sends that."""
    async with contextlib.aclosing(replies_to(desk, _messages(receiver, desk, ispb), "", insists=True)) as stream:
        async for replies in stream:
            receiver.accept(len(replies))


async def _messages(receiver: Receiver, desk: Desk, ispb: str) -> AsyncIterator[Admitted | Bounced]:
    def open_all(letters: Sequence[Letter]) -> list[Opened | None]:
        return [desk.open(letter.body, by_queue=True) for letter in letters]

    while letters := await receiver.take(_OPENED_AT_A_TIME):
        for letter, opened in zip(letters, await asyncio.to_thread(open_all, letters), strict=True):
            is_utf16, is_redelivered = encoding.is_utf16(letter.body), letter.is_redelivered
            arrival = arrivals.new(QUEUE, is_utf16=is_utf16, message_id=letter.id, is_redelivered=is_redelivered)
            yield desk.admit(letter.body, ispb, arrival, opened)
