"""The certificates in --rsfn-certs, and which of them is active for each participant and DomSist."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path

from lastro_market.failures import StartupError
from lastro_market.participants import CENTRAL_BANK, SELIC, Role
from lastro_rsfn.security.certificates import BadCertificate, Certificate
from lastro_rsfn.security.keyring import Keyring
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.records import Need
from lastro_runtime.storage.tables import DOCUMENTS, Document
from lastro_world import World
from lastro_world.tables.network import with_role

log = logging.getLogger(__name__)

_FRESH_SECONDS = 1.0


class Certificates:
    """The folder is read again when it changes, so a certificate may be added while Lastro runs."""

    def __init__(self, folder: Path, world: World) -> None:
        self._folder, self._houses = folder, with_role(world, Role.CLEARING_HOUSE)
        try:
            self._keyring = self._read()
        except BadCertificate as error:
            raise StartupError(f"--rsfn-certs: {error}") from None
        self._looked_at, self._complaint = time.monotonic(), ""

    def named(self, serial: bytes) -> Certificate | None:
        return self._current().named(serial) or self._current(at_once=True).named(serial)

    def own(self, ispb: str) -> Certificate:
        """What Lastro signs and decrypts with as the central bank, Selic or a clearing house."""
        return self._current().central(ispb if self.is_central(ispb) else CENTRAL_BANK)

    def own_named(self, serial: bytes) -> Certificate | None:
        return next((one for one in self._own_ones(self._current()) if one.serial == serial), None)

    def is_central(self, ispb: str) -> bool:
        return ispb in (CENTRAL_BANK, SELIC) or ispb in self._houses

    def held_by(self, ispb: str, serial: bytes) -> Certificate | None:
        first = self._first_of(ispb)
        return first if first and first.serial == serial else self._current().held_by(ispb, serial)

    def active(self, tx: Transaction, ispb: str, domain: str) -> Certificate | None:
        """The one that its last GEN0006 named, for as long as the folder has it, and otherwise its first."""
        chosen = tx.get(DOCUMENTS, _name(ispb, domain))
        return (chosen and self.held_by(ispb, chosen.text.encode())) or self._first_of(ispb)

    def _first_of(self, ispb: str) -> Certificate | None:
        return self._current().first_of(ispb) or (self.own(ispb) if self.is_central(ispb) else None)

    def _current(self, *, at_once: bool = False) -> Keyring:
        if at_once or time.monotonic() - self._looked_at > _FRESH_SECONDS:
            self._looked_at = time.monotonic()
            try:
                if self._keyring.is_stale():
                    self._keyring, self._complaint = self._read(), ""
            except BadCertificate as error:
                if self._complaint != str(error):
                    log.warning("the certificates stay as they were: %s", error)
                self._complaint = str(error)
        return self._keyring

    def _read(self) -> Keyring:
        keyring = Keyring(self._folder)
        for certificate in self._own_ones(keyring):
            _ = certificate.key  # which raises now, and not at the first message
        return keyring

    def _own_ones(self, keyring: Keyring) -> Sequence[Certificate]:
        return [keyring.central(ispb) for ispb in (CENTRAL_BANK, SELIC, *self._houses)]


def activate(tx: Transaction, ispb: str, domain: str, certificate: Certificate) -> None:
    """Which ends the one before (Catalogue, rule RGEN0006)."""
    tx.put(DOCUMENTS, Document(_name(ispb, domain), certificate.serial.decode()))


def need_active(ispb: str, domain: str) -> Need:
    return DOCUMENTS.need(_name(ispb, domain))


def _name(ispb: str, domain: str) -> str:
    return f"certificate/{ispb}/{domain}"
