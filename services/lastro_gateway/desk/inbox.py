"""The transactions in a message's life: taking it in, and closing it together with all that answers it."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk import verdicts
from lastro_gateway.desk.faults import in_force, refusing, replies
from lastro_gateway.desk.faults.in_force import Moment, Target
from lastro_gateway.desk.intake import claims
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.outgoing import outboxes, refusals
from lastro_gateway.desk.outgoing.error_codes import ErrorCodes
from lastro_gateway.desk.routes import Outgoing
from lastro_gateway.store import INBOX, Received, Sent
from lastro_market.clock import Clock
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal, Violation, violation
from lastro_market.values import replace
from lastro_runtime.storage import Transaction

_KEPT_OF_A_BOUNCE = 40_000  # characters


@dataclass(frozen=True, slots=True)
class Taken:
    """A stored message that has to be carried out."""

    received: Received
    clock: Clock
    awaits: Received | None  # an open message whose verdict decides whether this one may be


class Inbox:
    def __init__(self, codes: ErrorCodes, participants: Container[str]) -> None:
        self._codes, self._participants = codes, participants

    def take(self, tx: Transaction, message: Admitted) -> Taken | pb.Reply:
        """Store a message. Returns it if it has to be carried out, and otherwise its reply."""
        if earlier := tx.get(INBOX, message.key):
            if earlier.digest != message.digest:
                tag = "NumCtrlIF" if message.in_dialect else "NUOp"
                rule = Fault.ANSWER_PRUNED if verdicts.is_pruned(earlier) else Fault.NUOP_REUSED
                return self.bounce(tx, message.bounced(Refusal(rule, tag)))
            return _stored_reply(tx, earlier, resent=True) or self._claim(tx, message, earlier)
        header, code = message.envelope.header, message.route.layout.code
        fault = in_force.strike(tx, Target(Moment.ARRIVAL, code, header.sender, header.nuop))
        chosen = [refusing.violation_by(fault, message.fields)] if fault else []
        if fault and fault.reply == "GEN0004":
            return self.bounce(tx, message.bounced(Refusal.of(chosen)))
        received = _receive(tx, message.key, message.digest, header.sender, header.nuop, code, message.text)
        faults = [*chosen, *message.faults]
        day = message.fields.get("DtMovto") if message.route.dated else None
        if day and day != tx.today.isoformat() and all(fault.field != "DtMovto" for fault in faults):
            faults.append(violation(Fault.WRONG_DAY, "DtMovto", business_day=tx.today))
        return self.refuse(tx, message, faults) if faults else self._claim(tx, message, received)

    def resume(self, tx: Transaction, message: Admitted) -> Taken | pb.Reply:
        """Like `take`, for a stored message that no one has sent again."""
        received = _received(tx, message.key)
        return _stored_reply(tx, received) or self._claim(tx, message, received)

    def _claim(self, tx: Transaction, message: Admitted, received: Received) -> Taken | pb.Reply:
        rival, once = claims.rival(tx, message, received), message.route.once
        if rival and rival.verdict and once:
            return self.refuse(tx, message, [violation(once.rule, once.tag, NUOp=rival.nuop)])
        clock, day = tx.clock, received.business_day
        return Taken(received, clock if clock.day == day else replace(clock, day=day), rival)

    def answer(self, tx: Transaction, message: Admitted, outgoing: Sequence[Outgoing]) -> pb.Reply:
        received = _received(tx, message.key)
        if stored := _stored_reply(tx, received):  # by another replica
            return stored
        if fault := in_force.strike(tx, Target(Moment.REPLY, received.code, received.sender, received.nuop)):
            return replies.spoil(tx, fault, received, replies.set_aside(tx, outgoing), [])
        posted = [(one, outboxes.post(tx, one)) for one in outgoing]
        reply = next(sent for one, sent in reversed(posted) if one.is_reply)
        return _close(tx, received, reply, [])

    def refuse(self, tx: Transaction, message: Admitted, violations: Iterable[Violation]) -> pb.Reply:
        """Answer with an E reply. The violations' fields are paths of tags."""
        received = _received(tx, message.key)
        if stored := _stored_reply(tx, received):
            return stored
        faults = self._codes.faults(violations)
        code, xml = refusals.error_reply(message, faults)
        if fault := in_force.strike(tx, Target(Moment.REPLY, received.code, received.sender, received.nuop)):
            return replies.spoil(tx, fault, received, [(code, xml)], faults)
        return _close(tx, received, outboxes.deliver(tx, received.sender, code, received.nuop, xml), faults)

    def key_of(self, bounced: Bounced) -> str:
        code = self._codes.faults(bounced.refusal.violations)[0].code
        return f"bounced/{bounced.sender}/{code}/{bounced.digest.hex()}"

    def bounce(self, tx: Transaction, bounced: Bounced) -> pb.Reply:
        """Answer with a GEN0004. The NUOp stays free, so that the mended message can use it."""
        digest, sender, faults = bounced.digest, bounced.sender, self._codes.faults(bounced.refusal.violations)
        key = self.key_of(bounced)
        if (earlier := tx.get(INBOX, key)) and (stored := _stored_reply(tx, earlier, resent=True)):
            return stored
        error = refusals.transmission_error(tx, bounced, faults[0])
        if sender not in self._participants:  # there is no outbox to keep it in
            code, (xml,) = error.layout.code, outboxes.render(tx, error)[1]
            return pb.Reply(outcome=pb.OUTCOME_REFUSED, code=code, xml=xml, nuop=bounced.nuop, faults=faults)
        received = _receive(tx, key, digest, sender, bounced.nuop, "", _kept_of(bounced))
        return _close(tx, received, outboxes.post(tx, error), faults)

    def record(self, tx: Transaction, report: Bounced) -> pb.Reply:
        """Keep a participant's message that itself reports an error."""
        cause = pb.Fault(description="a message that reports an error gets no answer, and has no effect")
        verdict = pb.Reply(outcome=pb.OUTCOME_UNANSWERED, nuop=report.nuop, faults=[cause])
        key = f"reported/{report.sender}/{report.digest.hex()}"
        if report.sender in self._participants and not tx.get(INBOX, key):
            received = _receive(tx, key, report.digest, report.sender, report.nuop, report.error_code, _kept_of(report))
            tx.put(INBOX, replace(received, verdict=verdict))
        return verdict


def _kept_of(bounced: Bounced) -> str:
    return bounced.text[:_KEPT_OF_A_BOUNCE].replace("\0", "\ufffd")


def _receive(tx: Transaction, key: str, digest: bytes, sender: str, nuop: str, code: str, document: str) -> Received:
    received = Received(
        key=key,
        number=tx.next_number("inbox"),
        digest=digest,
        sender=sender,
        nuop=nuop,
        code=code,
        business_day=tx.today,
        received_at=tx.clock.timestamp(),
        document=document,
        traceparent=tx.traceparent,
    )
    tx.put(INBOX, received)
    return received


def _received(tx: Transaction, key: str) -> Received:
    received = tx.get(INBOX, key)
    assert received, "a message was answered before it was stored"
    return received


def _close(tx: Transaction, received: Received, reply: Sent, faults: list[pb.Fault]) -> pb.Reply:
    return verdicts.close(tx, received, verdicts.verdict_on(received, reply.code, faults), reply)


def _stored_reply(tx: Transaction, received: Received, *, resent: bool = False) -> pb.Reply | None:
    """Only a resend frees a withheld reply. The sweep and another replica may come upon it too."""
    if received.verdict is None:
        return None
    return verdicts.sent_reply(tx, received) or (replies.on_resend if resent else replies.stand_in_for)(tx, received)
