"""Signs and encrypts."""

from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.hashes import SHA256

from lastro_rsfn import envelope
from lastro_rsfn.security import ciphers, compression, header
from lastro_rsfn.security.certificates import SERIAL_DIGITS, Certificate
from lastro_rsfn.security.header import SecurityHeader

ENCODING = "utf-16-be"


def clear(xml: str) -> bytes:
    """An echo may go neither signed nor encrypted."""
    return SecurityHeader().packed() + xml.encode(ENCODING)


def seal_message(
    xml: str,
    sender: Certificate,
    recipient: Certificate | None,
    version: int = header.NEWEST,
    treatment: int | None = None,
) -> bytes:
    """A message as the network carries it. Its code gives the treatment, and a GEN0004's error goes in C03."""
    code, content = envelope.salvage(xml, "CodMsg"), xml.encode(ENCODING)
    if version == header.CLEAR:
        return clear(xml)
    treatment = header.treatment_for(code) if treatment is None else treatment
    error = header.error_for(envelope.salvage(xml, "ErroGEN")) if code == "GEN0004" else 0
    body = compression.compress(content) if treatment in header.COMPRESSED else content
    return seal(body, sender, recipient, version, treatment, error)


def seal(
    body: bytes, sender: Certificate, recipient: Certificate | None, version: int, treatment: int, error: int = 0
) -> bytes:
    """`body` is compressed already, if the treatment says so. One that is only signed needs no recipient."""
    cipher, session_key = ciphers.BY_VERSION[version], b""
    body += bytes(-len(body) % cipher.block)
    signature = sender.key.sign(body, PKCS1v15(), SHA256())
    if treatment in header.ENCRYPTED:
        assert recipient, "an encrypted message has no recipient"
        secret = cipher.new_secret()
        body, session_key = cipher.encrypt(secret, body), recipient.public_key.encrypt(secret, PKCS1v15())
    fields = SecurityHeader(
        version=version,
        error=error,
        treatment=treatment,
        recipient_key=header.RSA_2048,
        cipher=header.CIPHERS[version],
        sender_key=header.RSA_2048,
        hash=header.SHA_256,
        recipient_authority=recipient.authority if recipient else 0,
        recipient_serial=recipient.serial if recipient else b"0" * SERIAL_DIGITS,
        sender_authority=sender.authority,
        sender_serial=sender.serial,
        session_key=session_key,
        signature=signature,
    )
    return fields.packed() + body
