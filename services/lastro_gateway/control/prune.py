"""Prunes the traffic, and has every service prune its answers."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_REFUSED, OUTCOME_UNANSWERED
from lastro.api.runtime.v1 import prune_pb2 as pb
from lastro.api.runtime.v1 import prune_pb2_grpc
from lastro.topology import DOMAIN_SERVICES
from lastro_gateway.desk import verdicts
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.desk.outgoing.outboxes import TO_NOTICE_QUEUE, TO_REPLY_QUEUE, cursor_of, sent_under
from lastro_gateway.store import (
    ARRIVALS,
    AUTOMATIC,
    CLAIMS,
    CONTINUATIONS,
    FILE_PARTS,
    FOLDER,
    INBOX,
    OUTBOXES,
    QUEUE,
    SENT,
    AutomaticMessage,
    Claim,
    Continuation,
    FilePart,
    Received,
    Sent,
)
from lastro_rsfn import catalogue
from lastro_runtime.rpc import Context
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Transaction
from lastro_world.tables.network import Participant

_PRUNING_SECONDS = 3600.0


class SystemPrune(prune_pb2_grpc.PruneServiceServicer):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._pruner = runtime, runtime.pruner

    async def Prune(self, request: pb.PruneRequest, context: Context) -> pb.PruneResponse:
        """The inbox comes first, so that no message is ever left without the reply that it names."""
        before, each, inbox = await self._pruner.checked(request), self._pruner.each, INBOX.table.c
        channels = {one.ispb: one.channel for one in self._runtime.world.rows(Participant)}
        owed = await self._runtime.store.scan(_owed_a_reply)
        answered = inbox.business_day < before, inbox.reply_seq > 0, inbox.sender.not_in(owed)
        pruned = pb.PruneResponse(received=await each(INBOX, _empty, *answered))
        pruned.received += await each(INBOX, _drop_report, inbox.business_day < before, inbox.reply_seq.is_(None))
        await each(CLAIMS, _drop_claim)
        await each(CONTINUATIONS, _drop_parts, CONTINUATIONS.table.c.expires_at.is_(None))
        await each(AUTOMATIC, _drop_automatic, AUTOMATIC.table.c.day < before)
        old = SENT.table.c.day < before.toordinal(), SENT.table.c.ispb.not_in(owed)
        pruned.sent = await each(SENT, partial(_drop_sent, channels=channels), *old)
        pruned.files = await each(FILE_PARTS, _drop_file, FILE_PARTS.table.c.day < before.toordinal())
        stubs = [prune_pb2_grpc.PruneServiceStub(self._runtime.peer(name).channel) for name in DOMAIN_SERVICES]
        answers = await asyncio.gather(*(stub.Prune(request, timeout=_PRUNING_SECONDS) for stub in stubs))
        pruned.answers = sum(one.answers for one in answers)
        return pruned


def _owed_a_reply(tx: Transaction) -> set[str]:
    """The participants for which a channel has yet to find an earlier reply. Their traffic waits for the next prune."""
    return {debt.ispb for debt in tx.select(ARRIVALS, ARRIVALS.table.c.owed.is_not(None))}


def _empty(tx: Transaction, received: Received) -> bool:
    if received.code:
        tx.put(INBOX, verdicts.pruned(received))
    else:  # it got a GEN0004, and had no effect to repeat
        tx.delete(INBOX, received.key)
    return True


def _drop_report(tx: Transaction, received: Received) -> bool:
    """A participant's own GEN0004 or E reply had no effect, so nothing of it need stay."""
    if is_report := _ended(received, OUTCOME_UNANSWERED):
        tx.delete(INBOX, received.key)
    return is_report


def _drop_claim(tx: Transaction, seen: Claim) -> bool:
    """An accepted message's claim stays, since a later event may be back-dated to its day."""
    claim = tx.get(CLAIMS, seen.name)
    holder = tx.get(INBOX, claim.holder) if claim else None
    if is_free := bool(holder and verdicts.is_pruned(holder) and _ended(holder, OUTCOME_REFUSED)):
        tx.delete(CLAIMS, seen.name)
    return is_free


def _ended(received: Received, outcome: int) -> bool:
    return bool(received.verdict and received.verdict.outcome == outcome)


def _drop_parts(tx: Transaction, parts: Continuation) -> bool:
    if is_old := bool((whole := tx.get(INBOX, parts.key)) and verdicts.is_pruned(whole)):
        tx.delete(CONTINUATIONS, parts.key)
    return is_old


def _drop_automatic(tx: Transaction, message: AutomaticMessage) -> bool:
    tx.delete(AUTOMATIC, message.name)
    return True


def _drop_sent(tx: Transaction, sent: Sent, channels: Mapping[str, str]) -> bool:
    """One that has yet to reach its folder or its queue stays."""
    arrival, outbox = arrivals.of(tx, sent.ispb, sent.nuop, sent.xml), tx.get(OUTBOXES, sent.ispb)
    if catalogue.answers_its_recipient(sent.code):
        way = TO_REPLY_QUEUE if arrival and arrival.channel == QUEUE else None
    else:
        way = {FOLDER: FOLDER, QUEUE: TO_NOTICE_QUEUE}.get(channels.get(sent.ispb, ""))
    if way and sent.seq > tx.mark(cursor_of(sent.ispb, way)):
        return False
    if not outbox or not tx.get(SENT, (sent.ispb, sent.seq)):  # another prune was quicker
        return False
    tx.delete(SENT, (sent.ispb, sent.seq))
    tx.put(OUTBOXES, replace(outbox, pruned=outbox.pruned + 1))
    if arrival and not sent_under(tx, sent.ispb, sent.nuop):
        tx.delete(ARRIVALS, (arrival.ispb, arrival.name))
    return True


def _drop_file(tx: Transaction, part: FilePart) -> bool:
    """Parts go in order, so a file is unknown as soon as any of it is gone."""
    tx.delete(FILE_PARTS, (part.ispb, part.name, part.number))
    return part.number == 0
