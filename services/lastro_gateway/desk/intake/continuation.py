"""Joins the parts of a message that is sent in several."""

import time
from dataclasses import replace

from sqlalchemy import ColumnElement

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk.inbox import Inbox, Taken
from lastro_gateway.desk.intake.admission import Admission, Admitted
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.store import CONTINUATIONS, INBOX, Continuation
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_rsfn import codec, envelope
from lastro_runtime.storage import Transaction

MOST_PARTS = 50
LIFETIME_SECONDS = 600
_columns = CONTINUATIONS.table.c


class Continuations:
    def __init__(self, admission: Admission, inbox: Inbox) -> None:
        self._admission, self._inbox = admission, inbox

    def take(self, tx: Transaction, part: Admitted) -> tuple[Admitted, Taken | pb.Reply]:
        """Store a part. The last one completes the message, which the inbox then takes like any other."""
        so_far = tx.get(CONTINUATIONS, part.key)
        try:
            if part.faults:  # an E reply ends the message
                if so_far and so_far.expires_at:
                    tx.delete(CONTINUATIONS, part.key)
                return part, self._inbox.take(tx, part)
            so_far = self._with(tx, so_far, part)
        except Refusal as refusal:
            return part, self._inbox.bounce(tx, part.bounced(refusal))
        tx.put(CONTINUATIONS, so_far)
        if part.envelope.more_parts:
            return part, pb.Reply(outcome=pb.OUTCOME_PART_TAKEN, nuop=part.envelope.header.nuop)
        whole = self._admission.readmit(so_far.document)
        return whole, self._inbox.take(tx, whole)

    def expire_overdue(self, tx: Transaction) -> None:
        self._expire(tx, _columns.expires_at <= int(time.time()))

    def expire_all(self, tx: Transaction) -> None:
        self._expire(tx, _columns.expires_at > 0)

    def _expire(self, tx: Transaction, unfinished: ColumnElement[bool]) -> None:
        for one in tx.select(CONTINUATIONS, unfinished, order_by=[_columns.expires_at]):
            tx.delete(CONTINUATIONS, one.key)
            refusal = Refusal(Fault.NO_LAST_PART, parts_received=len(one.digests.split()))
            so_far = self._admission.readmit(one.document)
            header = so_far.envelope.header
            arrival = arrivals.of(tx, header.sender, header.nuop, one.document)
            reply = self._inbox.bounce(tx, bounced := replace(so_far, arrival=arrival).bounced(refusal))
            if arrival:
                arrivals.pass_on(tx, arrival, header.sender, reply, self._inbox.key_of(bounced))

    def _with(self, tx: Transaction, so_far: Continuation | None, part: Admitted) -> Continuation:
        number, digests = part.envelope.part, so_far.digests.split() if so_far else []
        digest = f"{part.digest.hex()}{'+' if part.envelope.more_parts else '.'}"
        if so_far and digests[number - 1 : number] == [digest]:  # a resend
            return so_far
        if tx.get(INBOX, part.key):
            raise Refusal(Fault.NUOP_REUSED, "NUOp")
        if number != len(digests) + 1:
            raise Refusal(Fault.BAD_PART_NUMBER, "NumSeq", expected=len(digests) + 1)
        if number > MOST_PARTS:
            raise Refusal(Fault.BAD_PART_NUMBER, "NumSeq", f"a message may have {MOST_PARTS} parts")
        document = _joined(self._admission.readmit(so_far.document) if so_far else None, part)
        expires_at = so_far.expires_at if so_far else int(time.time()) + LIFETIME_SECONDS
        return Continuation(
            part.key, " ".join([*digests, digest]), document, expires_at if part.envelope.more_parts else None
        )


def _joined(earlier: Admitted | None, part: Admitted) -> str:
    """One document with the repeated fields of both. All the other fields must be the same."""
    layout, fields, notes = part.route.layout, dict(part.fields), part.envelope.user_message
    if earlier:
        if earlier.route is not part.route:
            raise Refusal(Fault.FIXED_PART_DIFFERS, "CodMsg")
        for field in layout.fields:
            before = earlier.fields.get(field.name)
            if field.most > 1:
                fields[field.name] = rows = [*(before or ()), *fields.get(field.name, ())]
                if len(rows) > field.most:
                    raise Refusal(Fault.BAD_LAYOUT, field.name, f"all parts together may have {field.most}")
            elif before != fields.get(field.name):
                raise Refusal(Fault.FIXED_PART_DIFFERS, field.name)
        if (earlier_notes := earlier.envelope.user_message) not in (None, notes):
            notes = f"{earlier_notes}{notes or ''}"
        if len(notes or "") > envelope.SEGMENT_LIMITS["USERMSG"]:
            raise Refusal(Fault.TOO_LARGE, hint="the parts' USERMSGs together pass the limit")
    return envelope.write(part.envelope.header, layout.code, codec.write(layout, fields, as_given=True), notes)
