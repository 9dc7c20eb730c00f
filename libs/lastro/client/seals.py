"""A participant's side of the security header."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from lastro.calling.errors import BadInput
from lastro.client.messages import Message
from lastro_market.errors.security import Security
from lastro_market.participants import CENTRAL_BANK, SELIC
from lastro_market.refusal import Refusal, violation
from lastro_rsfn import encoding
from lastro_rsfn.envelope import salvage
from lastro_rsfn.security import header
from lastro_rsfn.security.certificates import BadCertificate, Certificate
from lastro_rsfn.security.keyring import Keyring, holder_of
from lastro_rsfn.security.opening import Opened, open_message
from lastro_rsfn.security.sealing import seal_message

LARGEST_FILE = 2**30  # in bytes, once expanded
_VERSIONS = (header.CLEAR, *header.CIPHERS)


class Seals:
    """Seals and opens with the certificates in a folder, named as for `lastro up --rsfn-certs`.

    A sender's file needs its key, and Lastro's does not. `version` is 3, 2, or 0 for a clear GEN0001.
    """

    def __init__(self, folder: str | os.PathLike[str], version: int = header.NEWEST) -> None:
        if version not in _VERSIONS:
            raise BadInput(f"the security header has no version {version}; choose 3, 2, or 0 for a clear GEN0001")
        self.version = version
        self._chosen: dict[str, Certificate] = {}
        with _as_bad_input():
            self._keyring = Keyring(Path(folder))

    def sign_with(self, name: str) -> None:
        """From now on its holder signs with this file of the folder, such as 11111111-2.pem, and not with its first."""
        with _as_bad_input():
            certificate = Certificate(self._keyring.folder / name)
        self._chosen[holder_of(certificate)] = certificate

    def seal(self, document: str | bytes, *, treatment: int | None = None) -> bytes:
        """The message as it goes on a queue. Its code gives the special treatment, unless one is given."""
        if treatment is not None and treatment not in header.TREATMENTS:
            raise BadInput(f"there is no special treatment {treatment}; choose from {[*map(int, header.Treatment)]}")
        if isinstance(document, bytes) and header.begins(document):
            raise BadInput("the message is sealed already")
        with _as_bad_input():
            xml = document if isinstance(document, str) else encoding.decode(document)
            self._refresh()
            recipient = self._keyring.central(salvage(xml, "IdentdDestinatario") or SELIC)
            return seal_message(xml, self._signer_of(xml), recipient, self.version, treatment)

    def unseal(self, wire: bytes) -> Message:
        """A sealed reply, notice or file, once its signature is verified."""
        opened = self.inspect(wire)
        if opened.faults:
            raise BadInput(f"the message does not open: {header.foremost(opened.faults)}")
        return Message(opened.text, salvage(opened.text, "CodMsg"))

    def inspect(self, wire: bytes) -> Opened:
        """The header, the content and every fault that can be seen without a running Lastro."""
        with _as_bad_input():
            self._refresh()
            opened = open_message(wire, self._keyring.named, self._keyring.named, most=LARGEST_FILE)
        sender, signer = salvage(opened.text, "IdentdEmissor"), opened.sender
        if sender and signer and not self._may_sign(signer, sender):
            opened.faults.append(violation(Security.NOT_THE_SENDERS, "C13", holder=holder_of(signer), sender=sender))
        return opened

    def _may_sign(self, signer: Certificate, sender: str) -> bool:
        """Lastro's certificate also signs for Selic and the clearing houses."""
        return any(self._keyring.held_by(holder, signer.serial) for holder in (sender, CENTRAL_BANK))

    def _signer_of(self, xml: str) -> Certificate:
        if not (sender := salvage(xml, "IdentdEmissor") or salvage(xml, "ISPBIF")):
            raise BadInput("the message has no IdentdEmissor, which says whose key signs it")
        activated = next((one for one in self._keyring.all_of(sender) if one.serial.decode() in xml), None)
        if activated and salvage(xml, "CodMsg") == "GEN0006":
            return activated
        return self._chosen.get(sender) or self._keyring.required(sender)

    def _refresh(self) -> None:
        if self._keyring.is_stale():
            self._keyring = Keyring(self._keyring.folder)


@contextlib.contextmanager
def _as_bad_input() -> Iterator[None]:
    try:
        yield
    except (BadCertificate, Refusal) as error:
        raise BadInput(str(error)) from None
