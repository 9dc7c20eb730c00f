"""Where every channel's bytes come first: the security header is opened, and how they arrived is kept."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk.intake import earlier
from lastro_gateway.desk.intake.admission import Admission, Admitted, Bounced
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.desk.security import checks
from lastro_gateway.desk.security.certificates import Certificates, need_active
from lastro_gateway.desk.security.sealer import version_of
from lastro_gateway.store import INBOX, QUEUE, Arrival
from lastro_market.errors.general import Fault
from lastro_market.errors.security import Security
from lastro_market.refusal import Refusal, Violation, violation
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_rsfn.security import header
from lastro_rsfn.security.header import SecurityHeader
from lastro_rsfn.security.keyring import holder_of
from lastro_rsfn.security.opening import Opened, open_message, unopened
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.records import Need

Message = Admitted | Bounced
T = TypeVar("T")


class Reception:
    def __init__(self, admission: Admission, certificates: Certificates | None) -> None:
        self._admission, self._certificates = admission, certificates
        self.readmit = admission.readmit

    def as_it_was(self, tx: Transaction, message: Message) -> Message:
        return earlier.as_it_was(tx, self._admission, message)

    def open(self, document: bytes | str, *, by_queue: bool = False) -> Opened | None:
        """None for a message that is not sealed and need not be. This is the RSA, and may run on any thread."""
        certificates = self._certificates
        if isinstance(document, str) or not (header.begins(document) or (by_queue and certificates)):
            return None
        senders, recipients = (certificates.named, certificates.own_named) if certificates else (_none, _none)
        if len(document) > LARGEST_DOCUMENT:
            fault = violation(Fault.TOO_LARGE, hint=f"it may have {LARGEST_DOCUMENT} bytes")
        elif certificates or document[2:3] == bytes([header.CLEAR]):
            return open_message(document, senders, recipients)
        else:
            fault = violation(Security.OTHER, hint="Lastro was started without --rsfn-certs")
        return replace(unopened(document, senders), faults=[fault])

    def admit(
        self,
        document: bytes | str,
        known_sender: str | None = None,
        arrival: Arrival | None = None,
        opened: Opened | None = None,
    ) -> Message:
        """`known_sender` is who the channel says it is from. `opened` is from a channel that has called `open`."""
        if opened := opened or self.open(document):
            return self._admit_sealed(opened, known_sender, arrival or arrivals.new())
        message = self._admission.admit(document, known_sender)
        if isinstance(message, Admitted) and message.route.layout.code == checks.ACTIVATION:
            message = message.bounced(Refusal(Security.NOT_THE_ONE_TO_ACTIVATE, hint="it is not sealed"))
        if not arrival:
            return message
        return replace(_refused(message, _owner_faults(message, known_sender, arrival)), arrival=arrival)

    def needs_of(self, message: Message) -> list[Need]:
        if isinstance(message, Admitted) and message.arrival and message.arrival.header:
            return [need_active(message.envelope.header.sender, message.envelope.header.domain)]
        return []

    def register(
        self, tx: Transaction, message: Message, take: Callable[[Transaction, Message], tuple[Message, T]]
    ) -> tuple[Message, T]:
        """Let `take` store a message, if its certificate counts at this point, and keep its arrival with it."""
        if not (arrival := message.arrival):
            return take(tx, message)
        first = tx.get(INBOX, message.key) if isinstance(message, Admitted) else None
        if first and isinstance(message, Admitted) and first.digest == message.digest:
            arrivals.keep_resent(tx, arrival, first)
            return take(tx, message)
        message = self._vetted(tx, message, arrival)
        sender = message.sender if isinstance(message, Bounced) else message.envelope.header.sender
        whole, taken = take(tx, message)
        if isinstance(taken, pb.Reply) and taken.code == "GEN0004":
            if sender in self._admission.roles:
                arrivals.keep_bounced(tx, arrival, sender, taken)
        elif first and isinstance(whole, Admitted) and first.digest == whole.digest:  # of a message in parts
            arrivals.keep_resent(tx, arrival, first)
        elif isinstance(whole, Admitted) and not first:
            arrivals.keep(tx, arrival, sender, whole.envelope.header.nuop, whole.text)
        return whole, taken

    def _admit_sealed(self, opened: Opened, known_sender: str | None, arrival: Arrival) -> Message:
        arrival = replace(arrival, header=opened.header.packed() if opened.header else b"", is_utf16=True)
        faults = list(opened.faults)
        if faults:
            message: Message = Bounced(opened.text, Refusal.of(faults))
        else:
            message = self._admission.admit(opened.content, known_sender)
        said = checks.addressing_of(message)
        if self._certificates:
            faults += checks.party_faults(self._certificates, opened, said, known_sender or said.sender)
            if known_sender and arrival.channel != QUEUE:
                faults += checks.party_faults(self._certificates, opened, said, said.sender)
        if opened.header and isinstance(message, Admitted):
            faults += checks.use_faults(opened.header, message)
        message = _refused(message, faults or _owner_faults(message, known_sender, arrival))
        if opened.header and opened.header.error:
            message = Bounced(message.text, Refusal(Security.OTHER), has_error_header=True)
        if isinstance(message, Bounced):
            signer = opened.sender and holder_of(opened.sender)
            addressee = known_sender or (signer if signer in self._admission.roles else "")
            message = replace(message, known_sender=addressee or "")
        return replace(message, arrival=arrival)

    def _vetted(self, tx: Transaction, message: Message, arrival: Arrival) -> Message:
        if not (self._certificates and arrival.header):
            return message
        fields, said = SecurityHeader.unpacked(arrival.header), checks.addressing_of(message)
        faults = list(checks.standing_faults(tx, self._certificates, fields, said))
        if isinstance(message, Admitted) and not faults and fields.version not in (0, tx.mark(version_of(said.sender))):
            tx.set_mark(version_of(said.sender), fields.version)
        return _refused(message, faults)


def _refused(message: Message, faults: list[Violation]) -> Message:
    """The message as it is or, if there are faults, bounced for the foremost of them and of its own."""
    if not faults:
        return message
    if isinstance(message, Admitted):
        return message.bounced(Refusal.of([header.foremost(faults)]))
    return replace(message, refusal=Refusal.of([header.foremost([*faults, *message.refusal.violations])]))


def _owner_faults(message: Message, owner: str | None, arrival: Arrival) -> list[Violation]:
    if arrival.channel != QUEUE or isinstance(message, Admitted):
        return []
    fault = message.refusal.violations[0]
    is_anothers = (fault.reason, fault.field) == (Fault.SENDER_MISMATCH, "IdentdEmissor")
    if is_anothers or checks.addressing_of(message).sender not in ("", owner):
        return [violation(Security.NOT_THE_QUEUES_OWNER, "IdentdEmissor", owner=owner)]
    return []


def _none(serial: bytes) -> None:
    """No certificate is known."""
