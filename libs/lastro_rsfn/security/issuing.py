"""Makes RSFN certificates for tests."""

import secrets
from datetime import UTC, datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import NameOID

from lastro_rsfn.security.certificates import AUTHORITIES, KEY_BITS, SERIAL_DIGITS

# A business day may be far from today, either way.
FIRST, LAST = datetime(2000, 1, 1, 12, tzinfo=UTC), datetime(2100, 1, 1, 12, tzinfo=UTC)
_AUTHORITY = 1


def issue(ispb: str, first: datetime = FIRST, last: datetime = LAST) -> bytes:
    """A new key and its self-signed certificate, in PEM. The name gives the authority both ways that software reads."""
    key, pem = rsa.generate_private_key(65537, KEY_BITS), serialization.Encoding.PEM
    name = x509.Name(
        [
            x509.NameAttribute(NameOID.COUNTRY_NAME, "BR"),
            x509.NameAttribute(NameOID.ORGANIZATIONAL_UNIT_NAME, f"CSPB-{_AUTHORITY}"),
            x509.NameAttribute(NameOID.ORGANIZATIONAL_UNIT_NAME, ispb),
            x509.NameAttribute(NameOID.COMMON_NAME, f"Lastro test {ispb} in place of {AUTHORITIES[_AUTHORITY]}"),
        ]
    )
    serial = 1 + secrets.randbits(4 * SERIAL_DIGITS - 2)  # short of the sign bit, which would add a byte
    certificate = x509.CertificateBuilder(name, name, key.public_key(), serial, first, last).sign(key, hashes.SHA256())
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return secret + certificate.public_bytes(pem)
