"""An RSFN certificate, with its private key where that is at hand."""

import re
from datetime import date
from functools import cached_property
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from lastro_market.clock import SAO_PAULO

AUTHORITIES = {1: "Serpro", 2: "Certisign", 3: "natural persons", 4: "Serasa", 5: "Caixa", 6: "Valid", 7: "Soluti"}
KEY_BITS = 2048
SERIAL_DIGITS = 32


class BadCertificate(ValueError):
    """A file or a folder that cannot serve. The words name it."""


class Certificate:
    """A PEM file with a certificate and perhaps its key, or a certificate alone in DER."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._content = path.read_bytes()
        except OSError as error:
            raise BadCertificate(f"{path}: cannot read it: {error.strerror}") from None
        try:
            load = x509.load_pem_x509_certificate if b"-----BEGIN" in self._content else x509.load_der_x509_certificate
            self._x509 = load(self._content)
            key = self._x509.public_key()
        except (ValueError, UnsupportedAlgorithm):
            raise BadCertificate(f"{path} has no X.509 certificate") from None
        if not isinstance(key, rsa.RSAPublicKey) or key.key_size != KEY_BITS or key.public_numbers().e == 3:
            hint = "`lastro certs --rsfn` makes such certificates"
            raise BadCertificate(f"{path}: the key must be RSA of {KEY_BITS} bits, with an exponent above 3; {hint}")
        if not 0 < self._x509.serial_number < 16**SERIAL_DIGITS:
            raise BadCertificate(f"{path}: the security header has room for a serial number of 16 bytes")
        self.public_key = key
        self.serial = f"{self._x509.serial_number:0{SERIAL_DIGITS}X}".encode()
        self._named_authority = _authority_in(self._x509.issuer.rfc4514_string())
        self.authority = self._named_authority or min(AUTHORITIES)
        self.first_day = self._x509.not_valid_before_utc.astimezone(SAO_PAULO).date()
        self.last_date = self._x509.not_valid_after_utc.astimezone(SAO_PAULO).date()

    @property
    def pem(self) -> str:
        """The certificate alone."""
        return self._x509.public_bytes(serialization.Encoding.PEM).decode()

    @cached_property
    def has_key(self) -> bool:
        return b"PRIVATE KEY-----" in self._content

    @cached_property
    def key(self) -> rsa.RSAPrivateKey:
        if not self.has_key:
            raise BadCertificate(f"{self.path} has no private key")
        try:
            key = serialization.load_pem_private_key(self._content, None)
        except TypeError:
            raise BadCertificate(f"{self.path}: the key has a password; use a test key without one") from None
        except (ValueError, UnsupportedAlgorithm):
            raise BadCertificate(f"{self.path}: the key cannot be read") from None
        if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != self.public_key:
            raise BadCertificate(f"{self.path}: the key is not the certificate's")
        return key

    def is_from(self, authority: int) -> bool:
        """One whose issuer names no authority passes for any."""
        return authority == self._named_authority if self._named_authority else authority in AUTHORITIES

    def has_lapsed(self, today: date) -> bool:
        """It lapses at the end of the day before its last date (Security manual 4.5.12)."""
        return today >= self.last_date


def _authority_in(issuer: str) -> int | None:
    if unit := re.search(r"OU=CSPB-(\d\d?)\b", issuer):
        return int(unit[1])
    return next((n for n, name in AUTHORITIES.items() if re.search(rf"CN=[^,]*\b{name}\b", issuer, re.I)), None)
