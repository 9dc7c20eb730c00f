"""GEN0006 to GEN0008: a participant activates a certificate, the others are told, and anyone may ask for one."""

from collections.abc import Collection, Iterator
from functools import partial

from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.desk.security.certificates import Certificates, activate
from lastro_gateway.store import INBOX
from lastro_market import clock
from lastro_market.errors.security import Security
from lastro_market.refusal import Refusal
from lastro_rsfn.layouts import certificates as layouts
from lastro_rsfn.security.certificates import Certificate
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Store, Transaction
from lastro_world.tables.network import Participant


def routes(runtime: Runtime, certificates: Certificates | None) -> Iterator[Route]:
    participants = [participant.ispb for participant in runtime.world.rows(Participant)]
    yield Route(layouts.GEN0006, partial(_activate, runtime.store, certificates, participants))
    yield Route(layouts.GEN0008, partial(_query, runtime.store, certificates))


async def _activate(
    store: Store, certificates: Certificates | None, participants: Collection[str], request: Request
) -> list[Outgoing]:
    header, certificate = request.header, _to_activate(certificates, request)

    def unless_answered(tx: Transaction) -> None:
        """Another replica's late attempt must not undo a later activation."""
        if (received := tx.get(INBOX, request.id)) and not received.verdict:
            activate(tx, header.sender, header.domain, certificate)

    await store.write(unless_answered)
    notice = {
        "ISPBIFCertif": header.sender,
        "CertifDig": certificate.pem,
        "CodCertifrAtv": request.fields["CodCertifrAtv"],
        "CertifAtv": certificate.serial.decode(),
        "DtHrBC": request.clock.timestamp(),
        "DtMovto": request.fields["DtMovto"],
    }
    others = (ispb for ispb in participants if ispb != header.sender)
    notices = [Outgoing(ispb, layouts.GEN0007, notice, header.recipient, domain=header.domain) for ispb in others]
    return [request.reply(layouts.GEN0006R1, {}), *notices]


def _to_activate(certificates: Certificates | None, request: Request) -> Certificate:
    serial, authority = request.fields["CertifAtv"].upper(), int(request.fields["CodCertifrAtv"])
    if not serial.strip("0") or not authority:
        raise Refusal(Security.ZERO_CERTIFICATE, "CertifAtv" if authority else "CodCertifrAtv")
    if not (certificate := certificates and certificates.held_by(request.header.sender, serial.encode())):
        raise Refusal(Security.ACTIVATING_UNKNOWN, "CertifAtv")
    if not certificate.is_from(authority):
        raise Refusal(Security.ACTIVATING_UNKNOWN, "CodCertifrAtv", expected=certificate.authority)
    if certificate.has_lapsed(request.business_day):
        raise Refusal(Security.ACTIVATING_LAPSED, "CertifAtv", last_date=certificate.last_date)
    if certificate.first_day > max(request.business_day, clock.now().date()):  # a test's day may be long past
        raise Refusal(Security.ACTIVATING_EARLY, "CertifAtv", first_day=certificate.first_day)
    return certificate


async def _query(store: Store, certificates: Certificates | None, request: Request) -> list[Outgoing]:
    ispb, domain = request.fields["ISPBIFCertif"], request.header.domain
    if not certificates:
        raise Refusal(Security.NONE_ACTIVE, "ISPBIFCertif", "Lastro was started without --rsfn-certs")
    if not (active := await store.read(partial(certificates.active, ispb=ispb, domain=domain))):
        raise Refusal(Security.NONE_ACTIVE, "ISPBIFCertif")
    return [request.reply(layouts.GEN0008R1, {"CertifDig": active.pem})]
