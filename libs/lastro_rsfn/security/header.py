"""The 588 bytes in front of a sealed message."""

import re
import struct
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple, Self

from lastro_market.errors.security import Security
from lastro_market.refusal import Refusal, Violation, violation

SIZE = 588
CLEAR, NEWEST = 0, 3  # versions
RSA_2048, SHA_256 = 2, 3
CIPHERS = {2: 1, 3: 2}  # by version: 3DES and AES-256
OUTSIDE_SECURITY = 0xFF  # in C03

_LAYOUT = struct.Struct(">H8BB32sB32s256s256s")
# Its size or else, so that a wrong size is named as such, a small code and then a serial, which no XML could have.
_START = re.compile(rb"\x02\x4c|(?=.{2,9}[\x01-\x03]).{44}[0-9A-F]{32}", re.DOTALL)


class Treatment(IntEnum):
    ORDINARY = 0
    CERTIFICATE_NOT_YET_ACTIVE = 1
    BROADCAST = 2
    SECURITY_MATTER = 3
    FILE = 4
    PUBLIC_FILE = 6
    COMPRESSED_FILE = 8
    COMPRESSED_PUBLIC_FILE = 10


TREATMENTS = frozenset(Treatment)
ENCRYPTED = {Treatment.ORDINARY, Treatment.CERTIFICATE_NOT_YET_ACTIVE, Treatment.FILE, Treatment.COMPRESSED_FILE}
COMPRESSED = {Treatment.COMPRESSED_FILE, Treatment.COMPRESSED_PUBLIC_FILE}


class SecurityHeader(NamedTuple):
    """The fields C01 to C15, in order. With no arguments, the header of a clear GEN0001."""

    size: int = SIZE
    version: int = CLEAR
    error: int = 0
    treatment: int = Treatment.ORDINARY
    reserved: int = 0
    recipient_key: int = 0
    cipher: int = 0
    sender_key: int = 0
    hash: int = 0
    recipient_authority: int = 0
    recipient_serial: bytes = b""
    sender_authority: int = 0
    sender_serial: bytes = b""
    session_key: bytes = b""
    signature: bytes = b""

    @classmethod
    def of(cls, wire: bytes) -> Self:
        """The fields as they stand, right or wrong."""
        if not begins(wire):
            raise Refusal(Security.HEADER_SIZE, "C01", "the message is not sealed")
        if len(wire) < SIZE:
            raise Refusal(Security.HEADER_SIZE, "C01", f"the message has {len(wire)} bytes in all")
        return cls.unpacked(wire)

    @classmethod
    def unpacked(cls, wire: bytes) -> Self:
        return cls._make(_LAYOUT.unpack(wire[:SIZE].ljust(SIZE, b"\0")))

    def packed(self) -> bytes:
        return _LAYOUT.pack(*self)

    @property
    def is_encrypted(self) -> bool:
        """Under an unknown treatment, whether there is a session key."""
        return self.treatment in ENCRYPTED if self.treatment in TREATMENTS else any(self.session_key)


def begins(wire: bytes) -> bool:
    """Whether these bytes begin with a security header."""
    return _START.match(wire) is not None


def error_for(code: str) -> int:
    """What C03 holds for an error code: nn for EGEN99nn."""
    return int(code[6:]) if code.startswith("EGEN99") else OUTSIDE_SECURITY


def foremost(faults: Iterable[Violation]) -> Violation:
    """Of several faults, the one with the lowest C03 is reported."""
    return min(faults, key=lambda fault: error_for(fault.reason.code))


def treatment_for(code: str) -> Treatment:
    """How a message with this code is sealed."""
    special = {
        "GEN0004": Treatment.SECURITY_MATTER,
        "GEN0006": Treatment.CERTIFICATE_NOT_YET_ACTIVE,
        "GEN0007": Treatment.BROADCAST,
    }
    return special.get(code, Treatment.ORDINARY)


def use_faults(header: SecurityHeader, code: str) -> Iterator[Violation]:
    """Whether a message with this code may come in this version, and with this treatment."""
    if header.version == CLEAR:
        if code[:7] != "GEN0001" or any(header.packed()[2:]):
            yield violation(Security.VERSION, "C02", "only a GEN0001 may be clear, with all but C01 zeroed")
    elif code and header.treatment in TREATMENTS and not _suits(header.treatment, code):
        yield violation(Security.TREATMENT, "C04", found=header.treatment, message=code)


def _suits(treatment: int, code: str) -> bool:
    """An ordinary message may also come as a file."""
    usual = treatment_for(code)
    if treatment == Treatment.CERTIFICATE_NOT_YET_ACTIVE:
        return code in ("GEN0001", "GEN0006", "GEN0008")
    return treatment == usual or (usual == Treatment.ORDINARY and treatment in ENCRYPTED)
