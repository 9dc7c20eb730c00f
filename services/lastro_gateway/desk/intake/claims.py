"""Keeps two messages from being accepted with something that their market allows only once."""

from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_REFUSED
from lastro_gateway.desk.intake import earlier
from lastro_gateway.desk.intake.admission import Admitted
from lastro_gateway.store import CLAIMS, INBOX, Claim, Received
from lastro_runtime.storage import Need, Transaction


def needs_of(message: Admitted) -> list[Need]:
    return [CLAIMS.need(name)] if (name := name_of(message)) else []


def rival(tx: Transaction, message: Admitted, received: Received) -> Received | None:
    """Claim what the message needs, or return the one that has it: it was accepted, or is still open."""
    if not (name := name_of(message)) or received.number <= tx.mark(earlier.LAST_MESSAGE):  # it had no claims
        return None
    claim = tx.get(CLAIMS, name)
    holder = tx.get(INBOX, claim.holder) if claim and claim.holder != received.key else None
    if holder and not (holder.verdict and holder.verdict.outcome == OUTCOME_REFUSED):
        return holder
    tx.put(CLAIMS, Claim(name, received.key))
    return None


def name_of(message: Admitted) -> str:
    once = message.route.once
    return f"{message.envelope.header.sender}/{once.name_of(message.fields)}" if once and not message.faults else ""
