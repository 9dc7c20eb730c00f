"""The LDL messages with which a bank deposits collateral with a clearing house, and withdraws it."""

from lastro_market import selic
from lastro_market.formats import AMOUNT, CNPJ, DATE, DATE_TIME, ISPB, RATE, UNIT_PRICE, Format, Text, digits
from lastro_rsfn.layout import each, message
from lastro_rsfn.layouts.general import COMMON_TAGS, CONTROL_NUMBER

_TAGS: dict[str, Format] = {
    **COMMON_TAGS,
    **each("NumCtrlLDL NumCtrlLDLOr NumCtrlReqIF NumCtrlReqIFOr NumCtrlActeLDL NumCtrlActeLDLOr", CONTROL_NUMBER),
    **each("ISPBLDL ISPBIFLiqdant", ISPB),
    **each("CNPJEntRespons CNPJEmissorFianc", CNPJ),
    **each("TpAtv SitActe SitDep SitRetir", digits(1, 3)),
    **each("DtVenc DtEmsCTP DtEmsFianc DtAquis", DATE),
    **each("NumOpSEL ChASEL", selic.OPERATION_NUMBER),
    **each("CtCed CtCes", selic.ACCOUNT),
    **each("QtdTit QtdMinTit QtdCTP QtdMinTitCTP", selic.QUANTITY),
    **each("VlrActo VlrFinanc VlrFaceFianc VlrME VlrMinME Vlr VlrMin", AMOUNT),
    **each("PU PUAquis", UNIT_PRICE),
    **each("Qtd QtdMin QtdActo TaxCTP PercParmJurosCTP", RATE),
    "IdentdTitSEL": selic.SECURITY_CODE,
    "DtHrSit": DATE_TIME,
    # The codes of a holder are read by the gateway. No rule reads the others, so they are held only to a length.
    **each("CodTitlar CodSubTitlar TpTitlar TpSubTitlar TpReq FinlddCob CodProdt NumAtv", Text(30)),
    **each("SubTpAtv IdentdTitCTP IdentdSistCTP EmissorActtCTP FIRCTP ExprTaxJuros CritCalcJuros", Text(30)),
    **each("ParmFlutJuros CodIndxCTP NumOpCTP IdentdPartCamr IdentdCtrapartCamr NumCtrlEmissorFianc", Text(30)),
    **each("CodMoeda CodSWIFTBcoCorresp NumRefSWIFT CtCorrespCamr TpOtrAtv IdentdOtrAtv", Text(50)),
}

_PARTIES = "ISPBIF ISPBLDL CNPJEntRespons"
_REQUEST = f"NumCtrlIF {_PARTIES} TpAtv TpReq"
_REPLY = f"NumCtrlIF {_PARTIES} TpAtv NumCtrlLDL"
_HOLDER = "TpTitlar CodTitlar TpSubTitlar? CodSubTitlar?"
_PURPOSE = "DtVenc? FinlddCob CodProdt? NumCtrlReqIF"
_AT_CETIP = "NumOpCTP IdentdPartCamr IdentdCtrapartCamr PUAquis? DtAquis?"
_CETIP_BOND = "IdentdTitCTP IdentdSistCTP EmissorActtCTP TaxCTP?"
_SURETY = "Fianc[CNPJEmissorFianc DtEmsFianc VlrFaceFianc NumCtrlEmissorFianc?]?"

LDL1002 = message(
    "LDL1002",
    f"""{_REQUEST} NumCtrlLDLOr?
    Atv[{_HOLDER} {_PURPOSE}
        SEL[IdentdTitSEL QtdTit]?
        CTP[SubTpAtv {_CETIP_BOND} FIRCTP? ExprTaxJuros? CritCalcJuros? ParmFlutJuros? PercParmJurosCTP? CodIndxCTP?
            QtdCTP VlrFinanc? DtEmsCTP]?
        {_SURETY}
        ME[CodMoeda VlrME]?
        Otr[TpOtrAtv IdentdOtrAtv Qtd? Vlr? ISPBIFLiqdant?]?
    ]+ DtMovto""",
    _TAGS,
)
LDL1002R1 = message(
    "LDL1002R1",
    f"""{_PARTIES} NumCtrlIF NumCtrlLDL
    Atv[{_HOLDER} VlrActo? QtdActo? NumCtrlReqIF NumCtrlActeLDL? SitActe DtHrSit
        ME[CodMoeda VlrME CodSWIFTBcoCorresp NumRefSWIFT CtCorrespCamr]?
    ]+ DtMovto""",
    _TAGS,
)
LDL1003 = message(
    "LDL1003",
    f"""{_REQUEST}
    Atv[NumCtrlReqIFOr NumCtrlActeLDLOr SEL[NumOpSEL? CtCed CtCes PU? ChASEL?]? CTP[{_AT_CETIP}]?]+ DtMovto""",
    _TAGS,
)
LDL1003R1 = message(
    "LDL1003R1", f"{_REPLY} Atv[NumAtv? VlrActo SitDep DtHrSit NumCtrlReqIFOr NumCtrlActeLDLOr]+ DtMovto", _TAGS
)
LDL1006 = message(
    "LDL1006",
    f"""{_REQUEST} NumCtrlLDLOr?
    Atv[{_HOLDER} NumAtv? {_PURPOSE}
        SEL[IdentdTitSEL CtCed CtCes QtdTit QtdMinTit PU? ChASEL?]?
        CTP[SubTpAtv {_AT_CETIP} {_CETIP_BOND} FIRCTP QtdCTP QtdMinTitCTP DtEmsCTP]?
        {_SURETY}
        ME[CodMoeda VlrME VlrMinME?]?
        Otr[TpOtrAtv IdentdOtrAtv Qtd? QtdMin? Vlr? VlrMin? ISPBIFLiqdant?]?
    ]+ DtMovto""",
    _TAGS,
)
LDL1006R1 = message(
    "LDL1006R1",
    f"""{_REPLY}
    Atv[NumCtrlReqIF NumCtrlActeLDL SitRetir DtHrSit
        SEL[NumOpSEL? QtdTit ChASEL?]? CTP[NumOpCTP? QtdCTP]? ME[VlrME]? Otr[Qtd? Vlr?]?
    ]+ DtMovto""",
    _TAGS,
)
