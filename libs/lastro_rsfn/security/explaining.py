"""A security header in words, for `lastro unseal` and the console."""

from typing import NamedTuple

from lastro_market import errors
from lastro_rsfn.security.certificates import AUTHORITIES
from lastro_rsfn.security.header import CLEAR, OUTSIDE_SECURITY, SecurityHeader, Treatment

_KEYS = {1: "RSA-1024", 2: "RSA-2048"}
_TREATMENTS = {one.value: one.name.lower().replace("_", " ") for one in Treatment}
_FIELDS: dict[str, dict[int, str] | None] = {
    "header size": None,
    "version": {CLEAR: "clear", 2: "3DES", 3: "AES-256-GCM"},
    "error": None,
    "special treatment": _TREATMENTS,
    "reserved": None,
    "recipient's key": _KEYS,
    "cipher": {1: "3DES", 2: "AES-256"},
    "sender's key": _KEYS,
    "hash": {2: "SHA-1", 3: "SHA-256"},
    "recipient's authority": AUTHORITIES,
    "recipient's serial": None,
    "sender's authority": AUTHORITIES,
    "sender's serial": None,
    "session key": None,
    "signature": None,
}


class Explained(NamedTuple):
    field: str  # C01 to C15
    name: str
    value: str
    meaning: str


def explain(header: SecurityHeader) -> list[Explained]:
    return [
        Explained(f"C{number:02}", name, _shown(value), _meaning(name, value))
        for number, (name, value) in enumerate(zip(_FIELDS, header, strict=True), 1)
    ]


def _shown(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value)
    if not any(value):
        return "zeros"
    return value.decode() if value.isalnum() else f"{value[:14].hex().upper()}..."


def _meaning(name: str, value: object) -> str:
    if not isinstance(value, int):
        return ""
    if name == "error":
        rule = errors.table().get(f"EGEN99{value:02}")
        plain = {0: "none", OUTSIDE_SECURITY: "a fault outside security"}
        return f"{rule.code}: {rule.meaning}" if rule else plain.get(value, "unknown")
    meanings = _FIELDS[name]
    return meanings.get(value, "unknown" if value else "none") if meanings else ""
