"""The CAM messages of the interbank market."""

from lastro_rsfn.layout import message
from lastro_rsfn.layouts.cambio import FROM_BANK, POSITION, STAMP, nature

_FROM_CLEARING = "NumCtrlCamr CNPJBaseCamr"
_FROM_EITHER = "NumCtrlIF_Camr CNPJBaseIF_Camr"
_PRICE = "CodMoedaISO VlrME TaxCam VlrMN"
_TRADE = f"{_PRICE} DtEntrMN DtEntrME DtLiquid"
_MARKS = "IndrGiro IndrLinha"
_NATURE, _NATURE_GIVEN = nature(), nature("IndrAvalNatu?")
_ABROAD = """Extr[CodSwiftIFCompdor NomCorresp CodSwiftCorresp NomCidCorresp CodPaisCorresp CtCorresp CodIBANCorresp?
    NomINT? CodSwiftINT?]"""
_ACCOUNT = f"{_ABROAD}? Pais[ISPBIFCompdor AgIFCompdor CtIFCompdor]?"
_ABOUT_A_DEAL = f"{FROM_BANK} RegOpCaml DtMovto"
_TO_CLEARING = f"""CNPJBaseCamr CNPJIFCompdor CNPJIFVendd CNPJCamr RegOpCaml NumSeqEvtCAMContr NumSeqEvtCAMLiquid
    {_TRADE} {_NATURE} {_MARKS} {STAMP}"""

CAM0005 = message("CAM0005", f"{FROM_BANK} RegOpCaml RegOpCaml2? DtMovto")
CAM0005R1 = message("CAM0005R1", f"{FROM_BANK} {STAMP}")
CAM0005R2 = message("CAM0005R2", f"CNPJBaseIF RegOpCaml RegOpCaml2? {STAMP}")
CAM0005R3 = message("CAM0005R3", f"CNPJBaseCamr RegOpCaml RegOpCaml2? {STAMP}")

CAM0006 = message("CAM0006", f"{FROM_BANK} CNPJIFCompdor CNPJIFVendd CNPJCamr CodIdentdNegc? {_TRADE} {_MARKS} DtMovto")
CAM0006R1 = message("CAM0006R1", f"{FROM_BANK} RegOpCaml {_NATURE} {STAMP}")
CAM0006R2 = message(
    "CAM0006R2",
    f"CNPJBaseIF CNPJIFVendd CNPJIFCompdor CNPJCamr CodIdentdNegc? RegOpCaml {_TRADE} {_NATURE} {_MARKS} {STAMP}",
)
CAM0006R3 = message("CAM0006R3", _TO_CLEARING)
CAM0007 = message("CAM0007", _ABOUT_A_DEAL)
CAM0007R1 = message("CAM0007R1", f"{FROM_BANK} {STAMP}")
CAM0007R2 = message("CAM0007R2", f"CNPJBaseIF RegOpCaml {STAMP}")
CAM0007R3 = message("CAM0007R3", _TO_CLEARING)
CAM0008 = message("CAM0008", f"{_FROM_CLEARING} RegOpCaml IndrActe DtMovto")
CAM0008R1 = message("CAM0008R1", f"{_FROM_CLEARING} {STAMP}")
CAM0008R2 = message(
    "CAM0008R2", f"CNPJBaseIF RegOpCaml IndrActe NumSeqEvtCAMContr? NumSeqEvtCAMLiquid? {POSITION} {STAMP}"
)

CAM0009 = message(
    "CAM0009",
    f"""{FROM_BANK} CNPJIFCompdor CNPJIFVendd CodIdentdNegc? {_TRADE} {_MARKS} {_NATURE_GIVEN} CodFormaEntrMoeda
    NumSeqInstcPgto? DtMovto""",
)
CAM0009R1 = message("CAM0009R1", f"{FROM_BANK} RegOpCaml NumSeqEvtCAM {STAMP}")
CAM0009R2 = message(
    "CAM0009R2",
    f"""CNPJBaseIF CNPJIFCompdor CNPJIFVendd CodIdentdNegc? RegOpCaml NumSeqEvtCAM {_NATURE} CodFormaEntrMoeda
    {_TRADE} {_MARKS} {_ACCOUNT} {STAMP}""",
)
CAM0010 = message("CAM0010", _ABOUT_A_DEAL)
CAM0010R1 = message("CAM0010R1", f"{FROM_BANK} {POSITION} {STAMP}")
CAM0010R2 = message("CAM0010R2", f"CNPJBaseIF RegOpCaml {POSITION} {STAMP}")
CAM0016 = message("CAM0016", _ABOUT_A_DEAL)
CAM0016R1 = message("CAM0016R1", f"{FROM_BANK} NumSeqEvtCAM {STAMP}")

_LEG = "CodMoedaISO VlrME TaxCam DtEntrME CodFormaEntrMoeda"
_ARBITRAGE = f"Contr[TpOpCAM {_LEG}]{{2,2}} VlrMN DtLiquid {_NATURE_GIVEN}"
_LEG_POSITIONS = f"Contr[TpOpCAM RegOpCaml {POSITION}]{{2,2}}"

CAM0012 = message(
    "CAM0012", f"{FROM_BANK} CNPJIF ParcrExtr[NomParcrExtr NomCidParcrExtr CodPaisParcrExtr]? {_ARBITRAGE} DtMovto"
)
CAM0012R1 = message("CAM0012R1", f"{FROM_BANK} Contr[TpOpCAM RegOpCaml NumSeqEvtCAM {POSITION}]{{2,2}} {STAMP}")
CAM0013 = message("CAM0013", f"{FROM_BANK} CNPJIF CNPJIFParcr {_ARBITRAGE} NumSeqInstcPgto? DtMovto")
CAM0013R1 = message("CAM0013R1", f"{FROM_BANK} Contr[TpOpCAM RegOpCaml NumSeqEvtCAM]{{2,2}} {STAMP}")
CAM0013R2 = message(
    "CAM0013R2",
    f"""CNPJBaseIFParcr CNPJIF CNPJIFParcr Contr[TpOpCAM RegOpCaml NumSeqEvtCAM {_LEG}]{{2,2}} VlrMN DtLiquid {_NATURE}
    {_ACCOUNT} {STAMP}""",
)
CAM0014 = message("CAM0014", f"{FROM_BANK} RegOpCaml RegOpCaml2 NumSeqInstcPgto? DtMovto")
CAM0014R1 = message("CAM0014R1", f"{FROM_BANK} {_LEG_POSITIONS} {STAMP}")
CAM0014R2 = message("CAM0014R2", f"CNPJBaseIF {_LEG_POSITIONS} {_ACCOUNT} {STAMP}")

CAM0044 = message("CAM0044", _ABOUT_A_DEAL)
CAM0044R1 = message(
    "CAM0044R1",
    f"""{FROM_BANK} RegOpCaml NumSeqEvtCAM DtEvtCAM DtMovtoCAM TpOpCAM {_NATURE} {_PRICE} DtEntrMN? DtEntrME DtLiquid
    CodFormaEntrMoeda? {_MARKS} CNPJIFCompdor? CNPJIFVendd? CNPJCamr? CodIdentdNegc? NomParcrExtr? NomCidParcrExtr?
    CodPaisParcrExtr? {_ACCOUNT} NumSeqEvtCAMLiquid? DtEvtCAMLiquid? DtMovtoCAMLiquid? {STAMP}""",
)
CAM0051 = message(
    "CAM0051",
    f"""{FROM_BANK} NumSeqInstcPgto? CodMoedaISO {_ABROAD}
    | Pais[NumSeqInstcPgtoIF ISPBIFCompdor AgIFCompdor CtIFCompdor] DtMovto""",
)
CAM0051R1 = message("CAM0051R1", f"{FROM_BANK} NumSeqInstcPgto {STAMP}")
CAM0052 = message("CAM0052", f"{FROM_BANK} TpRet DtMovto")
CAM0052R1 = message(
    "CAM0052R1", f"{FROM_BANK} SitCons InstcPgto[NumSeqInstcPgto CodMoedaISO {_ACCOUNT}]{{0,35}} IdentdArq? {STAMP}"
)

CAM0053 = message(
    "CAM0053", f"{_FROM_CLEARING} CNPJCamr ChACAM CanOpInterbanc CNPJIFCompdor CNPJIFVendd {_TRADE} DtMovto"
)
CAM0053R1 = message("CAM0053R1", f"{_FROM_CLEARING} {STAMP}")
CAM0054 = message("CAM0054", f"{FROM_BANK} CNPJBaseCamr ChACAM CNPJIF TpOpCAM {_TRADE} DtMovto")
CAM0054R1 = message(
    "CAM0054R1",
    f"""{FROM_BANK} RegOpCaml NumSeqEvtCAMContr? NumSeqEvtCAMLiquid? IndrConfcCtrapart {_NATURE}
    CodMoedaISOPos? VlrPosMoeda? TpPosComprd_Vendd? {STAMP}""",
)
CAM0054R2 = message(
    "CAM0054R2",
    f"CNPJBaseCamr CNPJBaseIF ChACAM RegOpCaml NumSeqEvtCAMContr NumSeqEvtCAMLiquid DtLiquid {_NATURE} {STAMP}",
)
CAM0055 = message("CAM0055", f"CNPJBaseIF_Camr ChACAM? RegOpCaml RegOpCaml2? {STAMP}")
CAM0056 = message("CAM0056", f"{_FROM_EITHER} TpRet DtMovtoCAM HrIni? RegOpCaml? DtMovto")
CAM0056R1 = message(
    "CAM0056R1",
    f"""{_FROM_EITHER} SitCons Contrto[RegOpCaml ChACAM? CNPJBaseCamr? CNPJIFCompdor? CNPJIFVendd? {_PRICE}
    DtLiquid]{{0,70}} IdentdArq? {STAMP}""",
)
