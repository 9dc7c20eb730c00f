"""Messages that release 0.2.0 or an earlier one took in. It held them to no schema, so they may break theirs.

Such a message is read as it was then. Its resend gets its first reply, and one that was left open makes the same calls
as before, which a service may already have carried out.
"""

from dataclasses import replace

from lastro_gateway.desk.intake.admission import Admission, Admitted, Bounced
from lastro_gateway.store import CONTINUATIONS, INBOX, QUEUE
from lastro_market.refusal import Refusal
from lastro_runtime.storage import Transaction

LAST_MESSAGE = "claims_after"  # a mark: the number of the last such message

# By tag: today's values for those of then, and the value for any other.
_VALUES = {
    "TpLim": ({"P": "01"}, "02"),
    "TpRegCAM": ({}, "C"),
    "TpDesemphCaml": ({}, "E"),
    "TpTransm": ({"E": "E", "A": "A"}, "U"),
}


def as_it_was(tx: Transaction, admission: Admission, message: Admitted | Bounced) -> Admitted | Bounced:
    """The message as it was read then, if it is one of those. Otherwise it is returned as it is."""
    arrival = message.arrival
    if not (last := tx.mark(LAST_MESSAGE)) or (arrival and (arrival.header or arrival.channel == QUEUE)):
        return message
    if isinstance(message, Admitted) and not ((stored := tx.get(INBOX, message.key)) and stored.number <= last):
        return message
    try:
        then = admission.read_unchecked(message.text)
    except (Refusal, LookupError, ValueError):  # it is too broken to have been taken in
        return message
    stored = tx.get(INBOX, then.key)
    if not stored or stored.number > last or not _is_stored(tx, then, stored.digest):
        return message
    if isinstance(message, Bounced) and message.known_sender not in ("", stored.sender):
        return message
    values = {tag: known.get(then.fields[tag], other) for tag, (known, other) in _VALUES.items() if tag in then.fields}
    opened = replace(then.envelope, header=replace(then.envelope.header, nuop=stored.nuop))  # the dialect's has changed
    return replace(then, envelope=opened, fields=then.fields | values, arrival=arrival)


def _is_stored(tx: Transaction, message: Admitted, digest: bytes) -> bool:
    if not message.envelope.is_part:
        return message.digest == digest
    whole = tx.get(CONTINUATIONS, message.key)
    return bool(whole and message.digest.hex() in whole.digests)
