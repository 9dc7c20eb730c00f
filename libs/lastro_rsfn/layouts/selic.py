"""The SEL messages, and the STR's queries of reserves."""

from lastro_market.formats import Format, official
from lastro_rsfn.layout import Layout, message


def _message(code: str, notation: str, **formats: Format | str) -> Layout:
    return message(code, f"{notation} DtMovto", **formats)


_SENDER = "NumCtrlIF ISPBIF"
_SECURITY = "IdentdTitSEL? DtVenc? CodISIN?"
_CLIENTS = "CNPJ_CPFCed? CNPJ_CPFCes?"
_STATE = "SitOpSEL DtHrSit"
_SETTLED = f"{_SENDER} NumOpSEL NumCtrlSTR? {_STATE}"
_SETTLED_WITH_RETURN = f"{_SENDER} NumOpSEL NumCtrlSTR? NumOpSELRet? {_STATE}"
_MIGRATED_REPO = f"DtOpRet DtOpOr CtCed CtCes {_SECURITY} PU PURet QtdTit VlrFinanc VlrFinancRet"
_MIGRATED_CODES = "1054 1044"
_REDISCOUNTED = "CtCed CtCes IdentdTitSEL DtVenc PU QtdTit VlrFinanc"

SEL1007 = _message(
    "SEL1007",
    f"""{_SENDER} TpLei NumOpSEL NumOpSELOr? DtOpRet? CtCed? CtCes? TpDeb_Cred IFLiqdant? {_SECURITY}
    PU PURet? QtdTit VlrFinanc VlrFinancRet? NivelPref? ChASEL?""",
)
SEL1007R1 = _message("SEL1007R1", _SETTLED_WITH_RETURN)
SEL1023 = _message(
    "SEL1023",
    f"{_SENDER} TpTransfLDL NumOpSEL CtCed CtCes TpDeb_Cred {_CLIENTS} {_SECURITY} PU? QtdTit VlrFinanc? ChASEL?",
)
SEL1023R1 = _message("SEL1023R1", _SETTLED)
SEL1024 = _message(
    "SEL1024", f"NumCtrlIFOr ISPBIF NumCtrlRDC NumOpSEL DtOpRet {_REDISCOUNTED} ChASEL? IndrOpConvr_Recontr"
)
SEL1024R1 = _message("SEL1024R1", f"NumCtrlRDC NumCtrlSTR? NumOpSELRet? {_STATE}")
SEL1026 = _message(
    "SEL1026",
    f"""NumCtrlIFOr ISPBIF NumCtrlRDC TpPgto NumOpSEL NumOpSELRet? DtOpRet DtOpOr {_REDISCOUNTED}
    NivelPref ChASEL? IndrOpConvr_Recontr""",
)
SEL1026R1 = _message("SEL1026R1", f"NumCtrlRDC NumCtrlSTR? {_STATE}")
SEL1031 = _message("SEL1031", f"{_SENDER} CodOpSEL NumOpSEL {_MIGRATED_REPO}", CodOpSEL=_MIGRATED_CODES)
SEL1031R1 = _message("SEL1031R1", f"{_SENDER} NumOpSEL NumOpSELRet? {_STATE}")
SEL1032 = _message("SEL1032", f"{_SENDER} CodOpSEL NumOpSEL NumOpSELOr {_MIGRATED_REPO}", CodOpSEL=_MIGRATED_CODES)
SEL1032R1 = _message("SEL1032R1", f"{_SENDER} NumOpSEL {_STATE}")
SEL1052 = _message(
    "SEL1052",
    f"""{_SENDER} NumOpSEL NumProms? DtOp CtCed CtCes TpDeb_Cred IFLiqdant? {_CLIENTS} {_SECURITY}
    PU QtdTit VlrFinanc NivelPref? ChASEL?""",
)
SEL1052R1 = _message("SEL1052R1", _SETTLED)
SEL1054 = _message(
    "SEL1054",
    f"""{_SENDER} TpCompr TpUnilatrdd? NumOpSEL DtOp DtIniLiquidCompr? DtOpRet CtCed CtCes TpDeb_Cred IFLiqdant?
    {_CLIENTS} {_SECURITY} PU PURet? QtdTit VlrFinanc VlrFinancRet? NivelPref? ChASEL?""",
)
SEL1054R1 = _message("SEL1054R1", _SETTLED_WITH_RETURN)
SEL1056 = _message(
    "SEL1056",
    f"""{_SENDER} TpRetCompr NumOpSEL NumOpSELRet? DtOp DtOpRet? DtOpOr CtCed CtCes TpDeb_Cred IFLiqdant?
    {_SECURITY} PU QtdTit VlrFinanc NivelPref? ChASEL?""",
)
SEL1056R1 = _message("SEL1056R1", _SETTLED)
SEL1063 = _message(
    "SEL1063",
    f"""{_SENDER} TpTransf NumOpSEL NumComncdOferPubl? CtCed CtCes TpDeb_Cred {_CLIENTS} IdentdTitSEL? DtVenc?
    PUAquis? DtAquis? CodISIN? QtdTit""",
)
SEL1063R1 = _message("SEL1063R1", f"{_SENDER} NumOpSEL {_STATE}")
SEL1066 = _message(
    "SEL1066",
    f"""{_SENDER} TpRepFinanc NumOpSEL NumOpSELOr CtCed CtCes TpDeb_Cred IFLiqdant? {_SECURITY}
    PU QtdTit VlrFinanc NivelPref?""",
)
SEL1066R1 = _message("SEL1066R1", _SETTLED)
SEL1400 = _message("SEL1400", f"{_SENDER} NumOpSEL NumOpSELOr TpDeb_Cred")
SEL1400R1 = _message("SEL1400R1", f"{_SENDER} NumOpSEL {_STATE}")

SEL1080 = _message("SEL1080", f"{_SENDER} NumOpSEL")
SEL1080R1 = _message(
    "SEL1080R1",
    f"""{_SENDER} CodOpSEL NumOpSEL NumOpSELOr? NumOpSELRet? NumProms? NumOrdemNegc? NumComncdOferPubl? DtOpOr?
    DtIniLiquidCompr? DtOpRet? DtLiquid? TpUnilatrdd? CtCed? CtCes? IFLiqdant? {_CLIENTS} {_SECURITY}
    PU? PURet? QtdTit? VlrFinanc? VlrFinancRet? NivelPref? ChASEL? NumCtrlSTR? {_STATE}""",
)
SEL1081 = _message("SEL1081", f"{_SENDER} CtCstdia {_SECURITY} DtRef")
SEL1081R1 = _message("SEL1081R1", f"{_SENDER} QtdTit DtHrBC", QtdTit=official.QtdTit)
STR0013 = _message("STR0013", "NumCtrlIF_LDL ISPBIF_LDL")
STR0013R1 = _message("STR0013R1", "NumCtrlIF_LDL ISPBIF_LDL SldRB_CL DtHrBC")
STR0014 = _message("STR0014", "NumCtrlIF_LDL ISPBIF_LDL TpRet DtHrIni? DtHrFim?", TpRet="M P X")
STR0014R1 = message(
    "STR0014R1",
    """NumCtrlIF_LDL ISPBIF_LDL DtHrIni SldInial
    Lanc[CodMsgOr NumCtrlIF_LDLOr? ISPBCtrapart? NumCtrlSTROr DtHrSit TpDeb_Cred VlrLanc]{0,200}
    SldFinl DtHrBC DtMovto TamArq? IdentdArq?""",
)

SEL1095 = _message("SEL1095", f"{_SENDER} TpLim NumReqLim IFLiqdant IFNLiqdant TpDeb_Cred VlrFinanc")
SEL1095R1 = _message("SEL1095R1", f"{_SENDER} NumReqLim SitOpSEL VlrFinanc DtHrSit")
SEL1096 = _message("SEL1096", f"{_SENDER} IFLiqdant? IFNLiqdant?")
SEL1096R1 = _message(
    "SEL1096R1", f"{_SENDER} LimFinanc[IFLiqdant IFNLiqdant VlrLimFinancDft SldVlrLimFinanc]{{0,100}} DtHrBC"
)

SEL1099 = _message(
    "SEL1099", "ISPBIF NumCtrlSTR? IFNLiqdant TpMovtcFinanc TpDeb_Cred QtdTit? VlrFinanc NumOpSEL? DtHrBC"
)
SEL1611 = _message(
    "SEL1611",
    f"""ISPBIF TpInfEvtSEL CodOpSEL NumOpSEL NumOpSELOr? NumOpSELRet? NumProms? NumOrdemNegc? DtIniLiquidCompr?
    DtLiquid? DtOpRet? TpUnilatrdd? CtCed? ISelicRespCed? CtCes? ISelicRespCes? TpDeb_Cred {_CLIENTS} {_SECURITY}
    PU? PURet? QtdTit? VlrFinanc VlrFinancRet? NumCtrlSTR? SitOpSEL? DtHrSit""",
)
SEL1612 = _message(
    "SEL1612",
    f"""ISPBIF NumComncdOferPubl DtComncdOferPubl TpLei {_SECURITY} DtLiquid PU? PercCotTitSEL?
    QtdTitProp QtdTitConsdrd QtdTitActo NumOpSEL CtCed CtCes DtHrBC""",
)
SEL1614 = _message(
    "SEL1614",
    f"ISPBIF CodOpSEL NumOpSELRet DtOpRet CtCed CtCes TpDeb_Cred {_SECURITY} PURet? QtdTit VlrFinancRet? DtHrSit",
)
SEL1620 = _message("SEL1620", f"ISPBIF NumOpSEL NumOpSELOr {_MIGRATED_REPO} DtHrSit")
