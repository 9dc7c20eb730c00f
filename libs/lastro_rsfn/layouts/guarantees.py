"""The LDL messages with which a bank deposits collateral with a clearing house, and withdraws it."""

from lastro_rsfn.layout import message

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
)
LDL1002R1 = message(
    "LDL1002R1",
    f"""{_PARTIES} NumCtrlIF NumCtrlLDL
    Atv[{_HOLDER} VlrActo? QtdActo? NumCtrlReqIF NumCtrlActeLDL? SitActe DtHrSit
        ME[CodMoeda VlrME CodSWIFTBcoCorresp NumRefSWIFT CtCorrespCamr]?
    ]+ DtMovto""",
)
LDL1003 = message(
    "LDL1003",
    f"""{_REQUEST}
    Atv[NumCtrlReqIFOr NumCtrlActeLDLOr SEL[NumOpSEL? CtCed CtCes PU? ChASEL?]? CTP[{_AT_CETIP}]?]+ DtMovto""",
)
LDL1003R1 = message(
    "LDL1003R1", f"{_REPLY} Atv[NumAtv? VlrActo SitDep DtHrSit NumCtrlReqIFOr NumCtrlActeLDLOr]+ DtMovto"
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
)
LDL1006R1 = message(
    "LDL1006R1",
    f"""{_REPLY}
    Atv[NumCtrlReqIF NumCtrlActeLDL SitRetir DtHrSit
        SEL[NumOpSEL? QtdTit ChASEL?]? CTP[NumOpCTP? QtdCTP]? ME[VlrME]? Otr[Qtd? Vlr?]?
    ]+ DtMovto""",
)
