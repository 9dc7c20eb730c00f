"""A folder of certificates: `<ispb>.pem` is a holder's first, and any `<ispb>-*.pem` one that it may activate."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn.security.certificates import BadCertificate, Certificate

_NAME = re.compile(r"([0-9A-Z]{8})(-.*)?\.pem")


class Keyring:
    """The folder as it was when this was made."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._listing = _listing(folder)
        self._by_holder: dict[str, list[Certificate]] = defaultdict(list)
        self._by_serial: dict[bytes, Certificate] = {}
        self._by_name: dict[str, Certificate] = {}
        for path in self._listing:
            certificate = self._by_name[path.stem] = Certificate(path)
            twin = self._by_serial.setdefault(certificate.serial, certificate)
            if twin.public_key != certificate.public_key:
                raise BadCertificate(f"{twin.path} and {path} have the same serial, so a header cannot tell them apart")
            self._by_holder[holder_of(certificate)].append(certificate)

    def is_stale(self) -> bool:
        return _listing(self.folder) != self._listing

    def named(self, serial: bytes) -> Certificate | None:
        return self._by_serial.get(serial)

    def all_of(self, ispb: str) -> Sequence[Certificate]:
        return self._by_holder.get(ispb, ())

    def held_by(self, ispb: str, serial: bytes) -> Certificate | None:
        return next((one for one in self.all_of(ispb) if one.serial == serial), None)

    def first_of(self, ispb: str) -> Certificate | None:
        return self._by_name.get(ispb)

    def required(self, ispb: str) -> Certificate:
        if certificate := self.first_of(ispb):
            return certificate
        raise BadCertificate(f"{self.folder} has no {ispb}.pem; `lastro certs --rsfn` makes certificates")

    def central(self, ispb: str) -> Certificate:
        """What Lastro uses as Selic or a clearing house: their own file if it has a key, or else the central bank's."""
        own = self.first_of(ispb)
        return own if own and (own.has_key or not self.required(CENTRAL_BANK).has_key) else self.required(CENTRAL_BANK)


def holder_of(certificate: Certificate) -> str:
    return certificate.path.name[:8]


def _listing(folder: Path) -> dict[Path, int]:
    try:
        return {path: path.stat().st_mtime_ns for path in sorted(folder.iterdir()) if _NAME.fullmatch(path.name)}
    except OSError as error:
        raise BadCertificate(f"{error.filename}: cannot read it: {error.strerror}") from None
