"""Seals what leaves: replies, notices and the files that answer queries."""

import asyncio
from collections.abc import AsyncIterator, Callable
from functools import partial

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro_gateway.desk.security.certificates import Certificates
from lastro_gateway.desk.security.checks import addressing_in
from lastro_gateway.store import ARRIVALS, INBOX, Arrival, Sent
from lastro_market.errors.security import Security
from lastro_market.participants import SELIC
from lastro_market.refusal import Refusal
from lastro_rsfn import catalogue, dialect
from lastro_rsfn.security import compression, header, sealing
from lastro_rsfn.security.certificates import Certificate
from lastro_rsfn.security.header import SecurityHeader, Treatment
from lastro_runtime.storage import Store, Transaction

Sealing = Callable[[], bytes]  # does the RSA, and may run on any thread


class Sealer:
    """Without `certificates` nothing is sealed, and only the reply to a clear GEN0001 gets a header."""

    def __init__(self, store: Store, certificates: Certificates | None) -> None:
        self._store, self._certificates = store, certificates

    def with_seal(self, reply: pb.Reply, arrival: Arrival | None) -> pb.Reply:
        """The reply to a call, with its sealed form if the request had a header."""
        if arrival and reply.xml and (seal := self.for_reply(reply.code, reply.xml, arrival)):
            reply, unsealed = pb.Reply(sealed=seal()), reply
            reply.MergeFrom(unsealed)
        return reply

    def for_reply(self, code: str, xml: str, arrival: Arrival) -> Sealing | None:
        """In the request's version, for the certificate that signed it."""
        if not arrival.header:
            return None
        asked = SecurityHeader.unpacked(arrival.header)
        if asked.version == header.CLEAR and code != "GEN0004":
            return partial(sealing.clear, xml)
        recipient = self._certificates.named(asked.sender_serial) if self._certificates else None
        return self._sealing(code, xml, recipient, asked.version)

    def for_queue(self, tx: Transaction, sent: Sent, arrival: Arrival | None) -> Sealing | None:
        """Raises Refusal if the participant has no certificate to encrypt for."""
        if not self._certificates:
            return self.for_reply(sent.code, sent.xml, arrival) if arrival else None
        domain = addressing_in(sent.xml).domain
        active = self._certificates.active(tx, sent.ispb, domain)
        if arrival and arrival.header:
            signer = SecurityHeader.unpacked(arrival.header).sender_serial
            is_active = active and active.serial == signer
            if is_active or not (active and self._is_outdated(tx, sent, domain, signer)):
                return self.for_reply(sent.code, sent.xml, arrival)
        return self._sealing(sent.code, sent.xml, active, tx.mark(version_of(sent.ispb)))

    async def file(self, ispb: str, name: str, parts: AsyncIterator[bytes]) -> bytes | None:
        """Compressed and sealed, if its query was sealed. Otherwise `parts` is left as it is."""
        if not self._certificates or not (found := await self._store.read(partial(self._asker, ispb=ispb, name=name))):
            return None
        with compression.Archive(name) as archive:
            async for part in parts:
                await asyncio.to_thread(archive.write, part)
        sender = self._certificates.own(SELIC if name.startswith("SEL") else "")
        return await asyncio.to_thread(sealing.seal, archive.content, sender, *found, Treatment.COMPRESSED_FILE)

    def _asker(self, tx: Transaction, ispb: str, name: str) -> tuple[Certificate, int] | None:
        """The certificate and the version to seal a file for. Its name has its query's code and NUOp."""
        code, _, rest = name.partition("-")
        for domain in catalogue.domains(code) if self._certificates and (ispb + name).isprintable() else ():
            arrival = tx.get(ARRIVALS, (ispb, f"{domain}/{rest.partition('-')[0]}"))
            if arrival and arrival.header and self._certificates:
                active = self._certificates.active(tx, ispb, domain)
                return _required(active), SecurityHeader.unpacked(arrival.header).version
        return None

    def _is_outdated(self, tx: Transaction, sent: Sent, domain: str, signer: bytes) -> bool:
        """Whether a certificate that is no longer active has left the folder, or this is one of Selic's later R1s."""
        assert self._certificates
        if not (received := tx.get(INBOX, f"{domain}/{sent.nuop}")) or not any(signer):
            return False
        return sent.seq > (received.reply_seq or sent.seq) or not self._certificates.named(signer)

    def _sealing(self, code: str, xml: str, recipient: Certificate | None, version: int) -> Sealing | None:
        if not self._certificates:
            return None
        if header.treatment_for(code) in header.ENCRYPTED:
            recipient = _required(recipient)
        said = addressing_in(xml)
        sender = self._certificates.own(SELIC if dialect.is_in(xml) else said.sender)
        version = version if version in header.CIPHERS else header.NEWEST
        return partial(sealing.seal_message, xml, sender, recipient, version, header.treatment_for(code))


def version_of(ispb: str) -> str:
    """The mark that holds the version in which a participant last sealed a message, and so is sent its notices."""
    return f"version/{ispb}"


def _required(certificate: Certificate | None) -> Certificate:
    if not certificate:
        raise Refusal(Security.NONE_ACTIVE, hint="put it in the folder of --rsfn-certs")
    return certificate
