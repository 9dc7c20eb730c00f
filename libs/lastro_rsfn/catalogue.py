"""What the Catálogo de Serviços do SFN 5.11 says of a message, whether or not Lastro serves it."""

import re
from functools import lru_cache

_EVENTS = {
    "BMC": "4-5 15 101-103 111-112 201 205-206 250-253",
    "CAM": "5-16 21-37 39-60 101 103-104 134 141 143-144",
    "CCR": "1-7",
    "CCS": "1-7 9-12",
    "CIR": "3-6 8-10 16-22 30 51-52 55-56 58-68 1001-1009 1011-1018 1022-1024 1027 1030-1032 1034-1039",
    "CMP": "1-6",
    "COR": "1-3 5-8",
    "CQL": "1-2",
    "CSD": "1001-1002 2001-2002 3001",
    "CTP": """1 11-13 16-17 21-22 25 52 54-56 64 100 1001-1002 1004-1006 1010 2001-2002 3001-3010 4001 4071 5001-5003
        9001-9003 9005 9010-9015 9018 9020-9021 9082 9848-9849""",
    "DDA": "1-2 5-6 101-102 104 106 108 110 115-116 121-122 200 214-215 300-301 400-404 501-506",
    "ECR": "1-4",
    "GEN": "1 3-8 12 14-21",
    "LDL": "1-15 20-24 26 28-32 1001-1003 1006 1010-1019 1026-1027 1301-1302",
    "LEI": "1-6",
    "LFL": "1-9 11-17 20 25-26 103 1000-1003 1010 1014",
    "LPI": "1-8",
    "LTR": "1-9 12",
    "PAG": "101-103 107-108 111-114 121-122 134 137 141-143 151 200-203",
    "PTX": "1-3",
    "RCO": "1-3 5-7 10-11 14 19",
    "RDC": "1-9 12-16",
    "SEL": """1003 1007 1009 1013-1014 1016 1021-1024 1026-1028 1031-1032 1052 1054 1056 1058 1063 1066 1069 1073-1074
        1080-1081 1095-1096 1099-1100 1400 1422 1456 1601-1607 1611-1616 1620 3052 3054 3400 9001-9003""",
    "SLB": "1-3 5-8",
    "SLC": "1-5",
    "SME": "1-4",
    "SML": "1-4",
    "SRC": "1",
    "STR": "1 3-8 10-22 25-26 29-35 37 39-48 50-52",
    "TES": "1-4 7 10-12 15-18 20 22 24 31-32 34 37 45 101 104-105 117-119 123 134 137",
}
DOMAINS = ("MES01", "SPB01", "SPB02", "MES02", "MES03")
_CODE = re.compile(r"([A-Z]{3}[0-9]{4})(R[123]|E)?")

EVENTS = frozenset(
    f"{family}{number:04}"
    for family, runs in _EVENTS.items()
    for run in runs.split()
    for number in range(int(run.partition("-")[0]), int(run.rpartition("-")[2]) + 1)
)


def is_listed(code: str) -> bool:
    """Whether the code is an event's, or a reply's to one."""
    return bool((parts := _CODE.fullmatch(code)) and parts[1] in EVENTS)


def answers_its_recipient(code: str) -> bool:
    """Whether it is a reply to the one who asked, as against an R2, an R3 or a notice."""
    return code.endswith(("R1", "E")) or code == "GEN0004"


def may_continue(code: str) -> bool:
    """Whether it may be sent in parts (Câmbio manual, chapter II; the catalogue's rules for a query's reply).

    So may a copy, which says more than its request and can pass the limit that the request kept.
    """
    return code[:7] in ("CAM0027", "CAM0036") or code == "STR0014R1" or code.endswith("R2")


@lru_cache(512)
def namespace(code: str) -> str:
    folder = {"CAM": "MES", "GEN": "GEN"}.get(code[:3], "SPB")
    return f"http://www.bcb.gov.br/{folder}/{code[:7]}{'E' if code.endswith('E') else ''}.xsd"


def domains(code: str) -> tuple[str, ...]:
    """The values of DomSist that the message travels in."""
    return {"CAM": ("MES01",), "GEN": DOMAINS}.get(code[:3], ("SPB01",))
