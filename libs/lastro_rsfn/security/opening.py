"""Decrypts and verifies, and finds every fault that the bytes and the certificates alone can show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.hashes import SHA256

from lastro_market.errors.security import Security
from lastro_market.refusal import Refusal, Violation, violation
from lastro_rsfn import encoding, envelope
from lastro_rsfn.security import ciphers, compression
from lastro_rsfn.security.certificates import AUTHORITIES, Certificate
from lastro_rsfn.security.header import (
    CIPHERS,
    CLEAR,
    COMPRESSED,
    RSA_2048,
    SHA_256,
    SIZE,
    TREATMENTS,
    SecurityHeader,
    begins,
    use_faults,
)

BySerial = Callable[[bytes], Certificate | None]


@dataclass(slots=True)
class Opened:
    """As much as could be made out. The content is to be trusted only if there is no fault."""

    header: SecurityHeader | None = None
    sender: Certificate | None = None
    recipient: Certificate | None = None
    content: bytes = b""
    faults: list[Violation] = field(default_factory=list)

    @property
    def text(self) -> str:
        return self.content.decode(encoding.detect(self.content), "replace").lstrip("\ufeff").rstrip("\0")


def unopened(wire: bytes, senders: BySerial) -> Opened:
    """What tells whom to answer, and how, whatever is wrong: the header as far as it goes, or else the bare content."""
    if not begins(wire):
        return Opened(content=wire)
    header = SecurityHeader.unpacked(wire)
    return Opened(header, senders(header.sender_serial) if any(header.sender_serial) else None)


def open_message(wire: bytes, senders: BySerial, recipients: BySerial, most: int = envelope.LARGEST_DOCUMENT) -> Opened:
    """`recipients` finds the certificates whose keys are at hand. `most` bounds what a compressed body may become."""
    opened = unopened(wire, senders)
    try:
        header = SecurityHeader.of(wire)
        if header.size != SIZE:
            opened.faults.append(violation(Security.HEADER_SIZE, "C01", found=header.size))
        if header.version == CLEAR:
            opened.content = wire[SIZE:]
        elif header.version in CIPHERS:
            opened.recipient = recipients(header.recipient_serial) if header.is_encrypted else None
            opened.faults += _field_faults(header, opened.sender, opened.recipient)
            _open_body(opened, header, wire[SIZE:], most)
        else:
            raise Refusal(Security.VERSION, "C02", "expected 2 or 3", found=header.version)
        opened.faults += _content_faults(opened, header)
    except Refusal as refusal:
        opened.faults += refusal.violations
    return opened


def _field_faults(
    header: SecurityHeader, sender: Certificate | None, recipient: Certificate | None
) -> Iterator[Violation]:
    fixed = [
        (Security.OTHER, "C05", header.reserved, 0),
        (Security.SENDER_KEY, "C08", header.sender_key, RSA_2048),
        (Security.HASH, "C09", header.hash, SHA_256),
    ]
    if header.is_encrypted:
        fixed.append((Security.RECIPIENT_KEY, "C06", header.recipient_key, RSA_2048))
        fixed.append((Security.CIPHER, "C07", header.cipher, CIPHERS[header.version]))
        yield from _authority_faults(Security.RECIPIENT_AUTHORITY, "C10", header.recipient_authority, recipient)
        if not recipient:
            yield violation(Security.RECIPIENT_SERIAL, "C11")
    for rule, name, found, expected in fixed:
        if found != expected:
            yield violation(rule, name, expected=expected, found=found)
    yield from _authority_faults(Security.SENDER_AUTHORITY, "C12", header.sender_authority, sender)
    if not sender:
        yield violation(Security.SENDER_SERIAL, "C13")
    if header.treatment not in TREATMENTS:
        yield violation(Security.TREATMENT, "C04", found=header.treatment)


def _authority_faults(rule: Security, name: str, found: int, certificate: Certificate | None) -> Iterator[Violation]:
    if not (certificate.is_from(found) if certificate else found in AUTHORITIES):
        yield violation(rule, name, expected=certificate.authority if certificate else "1 to 7", found=found)


def _open_body(opened: Opened, header: SecurityHeader, body: bytes, most: int) -> None:
    cipher, recipient = ciphers.BY_VERSION[header.version], opened.recipient
    if header.is_encrypted and not recipient:
        return
    try:
        if recipient:
            body = cipher.decrypt(_secret_in(header, recipient, cipher.secret_size), body)
        if header.treatment not in COMPRESSED:
            opened.content = body
        if opened.sender:
            _verify(header, opened.sender, body)
    except Refusal:
        if recipient and not _is_padded_well(header, recipient):
            raise _unopened_key() from None
        raise
    if len(body) % cipher.block:
        opened.faults.append(violation(Security.BLOCK_SIZE, bytes=len(body)))
    if header.treatment in COMPRESSED and opened.sender:
        opened.content = compression.expand(body, most)


def _secret_in(header: SecurityHeader, recipient: Certificate, size: int) -> bytes:
    key = recipient.key
    try:
        secret = key.decrypt(header.session_key, PKCS1v15())
    except ValueError:
        raise _unopened_key() from None
    if len(secret) != size:
        raise Refusal(Security.SESSION_KEY, "C14", f"it holds {len(secret)} bytes, and this version's has {size}")
    return secret


def _is_padded_well(header: SecurityHeader, recipient: Certificate) -> bool:
    """OpenSSL makes up a key where the padding is wrong, and it may have the right length, so this looks for itself."""
    numbers = recipient.key.private_numbers()
    block = pow(int.from_bytes(header.session_key), numbers.dmp1, numbers.p)
    other = pow(int.from_bytes(header.session_key), numbers.dmq1, numbers.q)
    block = other + numbers.q * (numbers.iqmp * (block - other) % numbers.p)
    return block.to_bytes(len(header.session_key)).startswith(b"\0\2")


def _unopened_key() -> Refusal:
    return Refusal(Security.SESSION_KEY, "C14", "expected RSAES-PKCS1-v1_5 under the recipient's certificate")


def _verify(header: SecurityHeader, sender: Certificate, body: bytes) -> None:
    try:
        sender.public_key.verify(header.signature, body, PKCS1v15(), SHA256())
    except InvalidSignature:
        raise Refusal(Security.SIGNATURE, "C15", "sign after compression and padding, before encryption") from None


def _content_faults(opened: Opened, header: SecurityHeader) -> Iterator[Violation]:
    yield from use_faults(header, envelope.salvage(opened.text, "CodMsg"))
    if opened.content and (found := encoding.detect(opened.content)) != "utf-16-be":
        yield violation(Security.NOT_UTF16BE, found=found.upper())
