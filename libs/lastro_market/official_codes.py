"""The central bank's error codes for the markets that Lastro serves."""

_RUNS = {
    "ECAM": """1-10 101-128 201-220 300 401 410-422 501-521 523 528-534 543-547 583 586-593 598 604-605 607 610 614-616
        618-619 621-628 630-632 636-639 641 643-653 655 657-660 663-664 701 703-706 900-913 920-928 930 1001-1039
        1041-1057 7001-7074 7100-7116 7200-7202 7204-7254 7300-7301 9001-9019""",
    "EGEN": "1-63 79-87 152-155 300-301 1001-1002 1004-1005 1009-1011 1016-1018 1055 1101-1107 9901-9920",
    "ELDL": "1-4 6 10-17 19-24 26-32 35-46 48 50 53-55 58 60 62 64-69 71-76 300 1001-1058",
    "ESEL": "1-9 12-33 36-50 53-78 81-119 122-135 137-139 154-160 169 172-192 194 197-208 211-247",
    "ESTR": "1-8 10-24 26-36 41-54 56-58 60-110 112-150 300",
}

CODES = frozenset(
    f"{family}{number:04}"
    for family, runs in _RUNS.items()
    for run in runs.split()
    for number in range(int(run.partition("-")[0]), int(run.rpartition("-")[2]) + 1)
)


def is_of_transmission(code: str) -> bool:
    """Whether it is about the envelope, the layout or the security header, which a GEN0004 reports."""
    return code.startswith("EGEN") and not "0300" <= code[4:] < "9901"
