"""The GEN messages, and the fields that every group of services has."""

from lastro_market.formats import DATE, DATE_TIME, ISPB, Format, Text, alphanumeric
from lastro_rsfn.layout import message

CONTROL_NUMBER = Text(20)
LONGEST_HISTORY = 200

COMMON_TAGS: dict[str, Format] = {
    "NumCtrlIF": CONTROL_NUMBER,
    "ISPBIF": ISPB,
    "IdentdArq": Text(255),
    "DtHrBC": DATE_TIME,
    "DtMovto": DATE,
}
_TAGS = COMMON_TAGS | {
    "ISPBEmissor": ISPB,
    "ISPBDestinatario": ISPB,
    "MsgECO": Text(50),
    "ErroGEN": alphanumeric(8),
    "NumMQ": Text(48),
    "NUOpOr": alphanumeric(23),
    "NumProtSTAOr": Text(18),
    "Hist": Text(LONGEST_HISTORY),
    "DtHrPart": DATE_TIME,
    "DtHrUltMsg": DATE_TIME,
    "NumUltOp": alphanumeric(23),
    "TpTransm": alphanumeric(1, 2),
    "NumCtrlSistOr": CONTROL_NUMBER,
}

_PARTIES = "ISPBEmissor ISPBDestinatario"

GEN0001 = message("GEN0001", f"{_PARTIES} MsgECO", _TAGS)
GEN0001R1 = message("GEN0001R1", f"{_PARTIES} MsgECO", _TAGS)
GEN0003 = message("GEN0003", f"NumCtrlIF {_PARTIES}", _TAGS)
GEN0003R1 = message("GEN0003R1", f"NumCtrlIF {_PARTIES} NumUltOp DtHrUltMsg DtHrPart", _TAGS)
GEN0004 = message("GEN0004", f"ErroGEN {_PARTIES} NumMQ? NUOpOr? NumProtSTAOr? Hist? DtHrPart", _TAGS)
GEN0012 = message("GEN0012", "NumCtrlIF ISPBIF ISPBDestinatario TpTransm NumCtrlSistOr? NUOpOr? DtMovto", _TAGS)
GEN0012R1 = message("GEN0012R1", "NumCtrlIF ISPBIF IdentdArq? DtHrPart DtMovto", _TAGS)
