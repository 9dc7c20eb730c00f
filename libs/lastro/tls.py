"""Certificates as Lastro uses them: one PEM file with a key and its certificate, and the CA's ca.pem beside it."""

import os
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    import grpc

AUTHORITY = "ca.pem"

# A certificate's common name says who holds it: one of these two, or a participant's ISPB.
SERVICE = "service"
OPERATOR = "operator"


@dataclass(frozen=True)
class Certificate:
    path: Path

    @classmethod
    def checked(cls, path: str | os.PathLike[str] | None) -> Self | None:
        """The certificate at a path, if one is given. Raises ValueError as `check` does."""
        if not path:
            return None
        (certificate := cls(Path(path))).check()
        return certificate

    @property
    def authority(self) -> Path:
        return self.path.with_name(AUTHORITY)

    def check(self) -> None:
        """Raise ValueError, in words, unless the certificate and its authority can be used."""
        try:
            self.context(ssl.Purpose.SERVER_AUTH)
        except OSError as error:
            raise ValueError(f"cannot use {self.path} with {self.authority}: {error.strerror}") from None

    def participant(self) -> str | None:
        """Its holder's ISPB, unless it is the operator's or the services'. It can send as no one else."""
        from cryptography import x509

        subject = x509.load_pem_x509_certificate(self.path.read_bytes()).subject
        names = (str(name.value) for name in subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME))
        return next((name for name in names if name not in (OPERATOR, SERVICE)), None)

    def context(self, purpose: ssl.Purpose) -> ssl.SSLContext:
        context = ssl.create_default_context(purpose, cafile=self.authority)
        context.load_cert_chain(self.path)
        context.verify_mode = ssl.CERT_REQUIRED
        return context

    def for_channel(self) -> "grpc.ChannelCredentials":
        import grpc

        own = self.path.read_bytes()
        return grpc.ssl_channel_credentials(self.authority.read_bytes(), own, own)

    def for_server(self) -> "grpc.ServerCredentials":
        import grpc

        own = self.path.read_bytes()
        return grpc.ssl_server_credentials([(own, own)], self.authority.read_bytes(), require_client_auth=True)
