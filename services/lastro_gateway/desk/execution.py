"""Carries out a message that is stored, and stores what answers it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from lastro.api.gateway.v1.gateway_pb2 import Reply
from lastro_gateway.desk.inbox import Inbox
from lastro_gateway.desk.intake.admission import Admitted
from lastro_gateway.desk.routes import Outgoing, Request
from lastro_gateway.desk.turns import Turn
from lastro_gateway.store import INBOX, OUTBOXES
from lastro_market.clock import Clock
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_rsfn.room import require_room
from lastro_runtime.storage import Store
from lastro_runtime.telemetry import tracing

log = logging.getLogger(__name__)

_ATTEMPTS = 3
# What a span says that a message is about, by the tag that holds it in the request or its reply.
_SUBJECTS = {"RegOpCaml": "contract", "NumOpSEL": "operation"}


class Execution:
    def __init__(self, store: Store, inbox: Inbox) -> None:
        self._store, self._inbox = store, inbox

    async def reply_to(self, message: Admitted, clock: Clock, turn: Turn | None) -> Reply:
        if turn:
            is_entangled = turn.is_entangled and await turn.is_entangled()
            await (turn.to_be_first() if is_entangled else turn.to_call())
        if not message.route.notices:
            return await self._close(message, clock, turn)
        async with message.route.notices.held():
            return await self._close(message, clock, turn)

    async def _close(self, message: Admitted, clock: Clock, turn: Turn | None) -> Reply:
        needs = [INBOX.need(message.key), OUTBOXES.need(message.envelope.header.sender)]
        notices, offset = message.route.notices, 0
        try:
            outgoing = await _carry_out(message, clock)
        except Refusal as refusal:
            violations = [replace(one, field=message.route.tag_of(one.field)) for one in refusal.violations]
            close = partial(self._inbox.refuse, message=message, violations=violations)
        else:
            if tracing.is_recording():
                annotate_subjects(outgoing[0].fields)
            needs += [OUTBOXES.need(one.to) for one in outgoing if not one.is_reply]
            close = partial(self._inbox.answer, message=message, outgoing=outgoing)
            if notices:
                await notices.fetched(offset := outgoing[-1].log_offset)
        if turn:
            await turn.to_close()
        closing = self._store.write(close, needs)
        if notices:
            await notices.apply_up_to(offset)
        return await closing


def annotate_subjects(fields: Mapping[str, object]) -> None:
    found = {name: str(fields.get(tag, "")) for tag, name in _SUBJECTS.items()}
    tracing.annotate(**{name: int(text) for name, text in found.items() if text.isdecimal() and len(text) < 19})


async def _carry_out(message: Admitted, clock: Clock) -> Sequence[Outgoing]:
    opened, route = message.envelope, message.route
    request = Request(message.key, opened.header, message.fields, clock, opened.user_message)
    for attempt in range(1, _ATTEMPTS + 1):
        try:
            outgoing = await route.handle(request)
            if route.binding and not route.binding.changes:
                require_room(outgoing[-1].layout, outgoing[-1].fields)
            return outgoing
        except (Refusal, Unavailable):
            raise
        except Exception:
            facts = {"code": route.layout.code, "nuop": opened.header.nuop, "ispb": opened.header.sender}
            log.exception("failed to carry out a message", extra={**facts, "attempt": attempt})
    raise Refusal(Fault.PROCESSING_ERROR)
