"""What is asked of a sealed message once it is open: who signed it, for whom, and with which certificate."""

from collections.abc import Iterator
from typing import NamedTuple

from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.security.certificates import Certificates
from lastro_market.errors.security import Security
from lastro_market.participants import SELIC
from lastro_market.refusal import Violation, violation
from lastro_rsfn import catalogue, dialect
from lastro_rsfn.envelope import salvage
from lastro_rsfn.security import header as headers
from lastro_rsfn.security.header import SecurityHeader, Treatment
from lastro_rsfn.security.keyring import holder_of
from lastro_rsfn.security.opening import Opened
from lastro_runtime.storage import Transaction

ACTIVATION = "GEN0006"


class Addressing(NamedTuple):
    """What a message says of itself. Of one that cannot be read, any part may be empty."""

    code: str
    sender: str
    recipient: str
    domain: str


def addressing_of(message: Admitted | Bounced) -> Addressing:
    if isinstance(message, Admitted):
        header = message.envelope.header
        return Addressing(message.route.layout.code, header.sender, header.recipient, header.domain)
    return addressing_in(message.text)


def addressing_in(xml: str) -> Addressing:
    code = salvage(xml, "CodMsg")
    if dialect.is_in(xml):  # it has no envelope
        return Addressing(code, salvage(xml, "ISPBIF"), SELIC, "SPB01")
    return Addressing(code, *(salvage(xml, tag) for tag in ("IdentdEmissor", "IdentdDestinatario", "DomSist")))


def party_faults(certificates: Certificates, opened: Opened, said: Addressing, sender: str) -> Iterator[Violation]:
    """`sender` is who the channel, or else the message, says it is from."""
    signer, recipient = opened.sender, opened.recipient
    if signer and sender and not certificates.held_by(sender, signer.serial):
        yield violation(Security.NOT_THE_SENDERS, "C13", holder=holder_of(signer), sender=sender)
    if recipient and certificates.is_central(said.recipient):
        expected = certificates.own(said.recipient).serial
        if recipient.serial != expected:
            yield violation(Security.RECIPIENT_SERIAL, "C11", expected=expected.decode())


def use_faults(header: SecurityHeader, message: Admitted) -> Iterator[Violation]:
    """Whether the message may come under this header."""
    code = message.route.layout.code
    yield from headers.use_faults(header, code)
    if code == ACTIVATION:
        named = message.fields["CertifAtv"].upper()
        if named.strip("0") and named.encode() != header.sender_serial:
            yield violation(Security.NOT_THE_ONE_TO_ACTIVATE, "C13", expected=named)


def standing_faults(
    tx: Transaction, certificates: Certificates, header: SecurityHeader, said: Addressing
) -> Iterator[Violation]:
    """What depends on the day, and on the messages before this one. A GEN0006's certificate is for its handler."""
    signer = certificates.held_by(said.sender, header.sender_serial)
    if not signer or said.code == ACTIVATION or said.domain not in catalogue.domains("GEN0001"):
        return
    may_be_inactive = header.treatment == Treatment.CERTIFICATE_NOT_YET_ACTIVE
    active = certificates.active(tx, said.sender, said.domain)
    if not may_be_inactive and not (active and active.serial == signer.serial):
        yield violation(Security.NOT_ACTIVE, "C13", f"a GEN0006 in {said.domain} activates it")
    if signer.has_lapsed(tx.today):
        yield violation(Security.LAPSED, "C13", last_date=signer.last_date, business_day=tx.today)
