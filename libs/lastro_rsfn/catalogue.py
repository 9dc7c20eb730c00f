"""What the Catálogo de Serviços do SFN 5.11 says of a message, whether or not Lastro serves it."""

import re
from functools import lru_cache

_EVENTS = {
    "CAM": "5-16 21-37 39-60",
    "GEN": "1 3-8 12 14-21",
    "LDL": "1001-1003 1006 1010-1019 1026 1027 1301 1302",
    "SEL": "1003 1007 1009 1013 1014 1016 1021-1024 1026-1028 1031 1032 1052 1054 1056 1058 1063 1066 1069 1073 1074"
    " 1080 1081 1095 1096 1099 1100 1400 1422 1456 1601-1607 1611-1616 1620 3052 3054 3400 9001-9003",
    "STR": "4-6 9 13 14",
}
_NOTICES = {"CAM": "11 15 41 55 60", "GEN": "5 7 18 21", "SEL": "1099 1602-1607 1611-1616 1620 9001-9003"}
_CODE = re.compile(r"([A-Z]{3}[0-9]{4})(R[123]|E)?")


def _codes(families: dict[str, str]) -> frozenset[str]:
    return frozenset(
        f"{family}{number:04}"
        for family, runs in families.items()
        for run in runs.split()
        for number in range(int(run.partition("-")[0]), int(run.rpartition("-")[2]) + 1)
    )


_LISTED = _codes(_EVENTS)
_SENT_BY_PARTICIPANTS = _LISTED - _codes(_NOTICES)


def is_listed(code: str) -> bool:
    """Whether the code is an event's, or a reply's to one."""
    return bool((parts := _CODE.fullmatch(code)) and parts[1] in _LISTED)


def is_request(code: str) -> bool:
    """Whether a participant sends it. Replies and notices come from the central side."""
    return code in _SENT_BY_PARTICIPANTS


def answers_its_recipient(code: str) -> bool:
    """Whether it is a reply to the one who asked, as against an R2, an R3 or a notice."""
    return code.endswith(("R1", "E")) or code == "GEN0004"


def may_continue(code: str) -> bool:
    """Whether it may be sent in parts (Câmbio manual, chapter II)."""
    return code[:7] in ("CAM0027", "CAM0036")


@lru_cache(512)
def namespace(code: str) -> str:
    folder = {"CAM": "MES", "GEN": "GEN"}.get(code[:3], "SPB")
    return f"http://www.bcb.gov.br/{folder}/{code[:7]}{'E' if code.endswith('E') else ''}.xsd"


def domains(code: str) -> tuple[str, ...]:
    """The values of DomSist that the message travels in."""
    return {"CAM": ("MES01",), "GEN": ("MES01", "SPB01")}.get(code[:3], ("SPB01",))
