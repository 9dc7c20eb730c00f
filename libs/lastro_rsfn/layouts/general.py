"""The GEN messages."""

from lastro_rsfn.layout import message

_PARTIES = "ISPBEmissor ISPBDestinatario"

GEN0001 = message("GEN0001", f"{_PARTIES} MsgECO")
GEN0001R1 = message("GEN0001R1", f"{_PARTIES} MsgECO")
GEN0003 = message("GEN0003", f"NumCtrlIF {_PARTIES}")
GEN0003R1 = message("GEN0003R1", f"NumCtrlIF {_PARTIES} NumUltOp DtHrUltMsg DtHrPart")
GEN0004 = message("GEN0004", f"ErroGEN {_PARTIES} NumMQ? NUOpOr? NumProtSTAOr? Hist? DtHrPart")
GEN0012 = message("GEN0012", "NumCtrlIF ISPBIF ISPBDestinatario TpTransm NumCtrlSistOr? NUOpOr? DtMovto")
GEN0012R1 = message("GEN0012R1", "NumCtrlIF ISPBIF IdentdArq? DtHrPart DtMovto")
