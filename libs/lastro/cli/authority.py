"""Certificates for development: a CA for mutual TLS, and those of the security header."""

import ipaddress
import itertools
import os
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from lastro.tls import AUTHORITY
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn.security import issuing

_NAME = "Lastro development CA"
_LIFETIME = timedelta(days=825)
_PEM = serialization.Encoding.PEM


class Authority:
    """The CA in a folder, which is made if there is none."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        key_file = folder / "ca.key"
        if key_file.exists():
            try:
                key = serialization.load_pem_private_key(key_file.read_bytes(), None)
            except TypeError:
                raise ValueError(f"{key_file} has a password") from None
            if not isinstance(key, ec.EllipticCurvePrivateKey):
                raise ValueError(f"{key_file} is not a key that `lastro certs` made")
            self._key = key
            return
        if (folder / AUTHORITY).exists():  # a new CA would disown every certificate of this one
            raise ValueError(f"it has {AUTHORITY} but not {key_file.name}; put the key back, or choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        self._key = ec.generate_private_key(ec.SECP256R1())
        signs_only = x509.KeyUsage(False, False, False, False, False, True, True, False, False)
        own = self._builder(_NAME, self._key).add_extension(x509.BasicConstraints(True, 0), critical=True)
        own = own.add_extension(signs_only, critical=True)
        (folder / AUTHORITY).write_bytes(own.sign(self._key, hashes.SHA256()).public_bytes(_PEM))
        _write_secret(key_file, _pem_of(self._key))

    def issue(self, holder: str, hosts: Sequence[str] = ()) -> Path:
        """Write <holder>.pem. Only a certificate with hosts can be a server's."""
        key = ec.generate_private_key(ec.SECP256R1())
        uses = [ExtendedKeyUsageOID.CLIENT_AUTH, *([ExtendedKeyUsageOID.SERVER_AUTH] if hosts else [])]
        builder = self._builder(holder, key).add_extension(x509.BasicConstraints(False, None), critical=True)
        builder = builder.add_extension(x509.ExtendedKeyUsage(uses), critical=False)
        if hosts:
            builder = builder.add_extension(x509.SubjectAlternativeName(map(_host_name, hosts)), critical=False)
        path = self._folder / f"{holder}.pem"
        _write_secret(path, _pem_of(key) + builder.sign(self._key, hashes.SHA256()).public_bytes(_PEM))
        return path

    def _builder(self, holder: str, key: ec.EllipticCurvePrivateKey) -> x509.CertificateBuilder:
        now = datetime.now(UTC)
        return (
            x509.CertificateBuilder()
            .issuer_name(x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, _NAME)]))
            .subject_name(x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, holder)]))
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - timedelta(days=1))
            .not_valid_after(now + _LIFETIME)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key()), critical=False)
        )


def issue_for_rsfn(folder: Path, participants: Sequence[str], *, spare: bool) -> list[Path]:
    """Write the <ispb>.pem that are missing. A spare, <ispb>-2.pem and so on, is for GEN0006 to activate."""
    if (folder / AUTHORITY).exists():  # a participant's file would have the same name
        raise ValueError("it has the certificates for mutual TLS; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for ispb in dict.fromkeys((CENTRAL_BANK, *participants)):
        paths = [] if (first := folder / f"{ispb}.pem").exists() else [first]
        if spare and ispb != CENTRAL_BANK:
            numbered = (folder / f"{ispb}-{number}.pem" for number in itertools.count(2))
            paths.append(next(path for path in numbered if not path.exists()))
        for path in paths:
            _write_secret(path, issuing.issue(ispb))
        written += paths
    return written


def _host_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host)


def _pem_of(key: ec.EllipticCurvePrivateKey) -> bytes:
    return key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())


def _write_secret(path: Path, content: bytes) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content)
