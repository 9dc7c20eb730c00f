"""The CAM messages of the primary market."""

from lastro_market import fx
from lastro_market.formats import (
    AMOUNT,
    CNPJ,
    CNPJ_OR_CPF,
    COUNTRY,
    CURRENCY,
    DATE,
    INDICATOR,
    ISPB,
    NAME,
    PERCENT,
    RATE,
    Format,
    OneOf,
    Text,
    alphanumeric,
    digits,
)
from lastro_rsfn.layout import Layout, each, message
from lastro_rsfn.layouts.general import COMMON_TAGS, CONTROL_NUMBER

TAGS: dict[str, Format] = {
    **COMMON_TAGS,
    **each("CNPJBaseIF CNPJBaseCortr ISPBIFPgto", ISPB),
    **each("CNPJIF CNPJCortr CNPJCorresp", CNPJ),
    **each("RegOpCaml RegTIR", digits(1, 15)),
    **each("NumSeqEvtCAMContr NumSeqEvtCAMLiquid NumSeqEvtCAMAlt NumSeqEvtCAMAltAutmtc", digits(1, 9)),
    **each("DtEvtCAM DtLimLiquid DtEntrMN DtSeqEvtRDE", DATE),
    **each("VlrME VlrMN VlrPosMoeda VlrMoedaRDE VlrMoedaDenRDE", AMOUNT),
    **each("TaxCam VlrEftTot", RATE),
    **each("CodMoedaISO CodMoedaISOPos", CURRENCY),
    **each("TpOpCAM TpPosComprd_Vendd", OneOf("C", "V")),
    **each("IndrAvalNatu IndrLiquidAutmtc IndrFormaEntrMNEsp", INDICATOR),
    **each("CodCliNatu CodPagdr_RecbdrExtrNatu CodGrpNatu CodFormaEntrMoeda", fx.TWO_DIGITS),
    **each("CodPaisEmsIdentdPessoaCli CodPaisPagdr_RecbdrExtr", COUNTRY),
    **each("NomCli NomPagdr_RecbdrExtr NomIFBenfcrio NomINT", NAME),
    "RDE": fx.RDE_NUMBER,
    "TpPessoaCli": OneOf("F", "J"),
    "CNPJ_CPFCli": CNPJ_OR_CPF,
    "IdentdPessoaCli": fx.CLIENT_DOCUMENT,
    "PercACC": PERCENT,
    "CodFatoNatu": fx.FACT,
    "TpRelcVinc": fx.RELATIONSHIP,
    "CodCadempPagdr_RecbdrExtr": fx.CADEMP,
    "TxtOtrEspecc": fx.SPECIFICATIONS,
    "TpLiquidRDE": OneOf("1", "2", "3"),
    "TpEvtRDE": fx.RDE_EVENT_TYPE,
    # Later events, drafts and services.
    **each("NumCtrlCortr NumCtrlCamr", CONTROL_NUMBER),
    **each("CNPJBaseIFIncorpd CNPJBaseIFIncorpdr", ISPB),
    **each("RegOpCamlVincte RegOpCamlVincd RegTIRAnuld NumSeqEdic NumSeqEdicOr NumSeqIncorpc", digits(1, 15)),
    **each("NumSeqEvtCAM NumSeqEvtCAMOr NumSeqEvtCAMAnulc", digits(1, 9)),
    "VlrAltAutmtc": AMOUNT,
    "NumDespc": fx.DISPATCH,
    "CodIdentdNegc": fx.TRADE_ID,
    "CodMotvVinc": OneOf("1", "2", "3", "4", "5"),
    "TpManut": alphanumeric(1, 2),
    "TpIncorpcCAM": OneOf("T", "P"),
    "SitIncorpcCAM": OneOf("A", "R"),
    "IndrActe": INDICATOR,
    "TpRet": OneOf("M", "S", "X"),
    "SitCons": OneOf("1", "2", "3", "5", "6"),
    "DtMovtoCAM": DATE,
    **each("TxtClausEspfcoIF TxtObsClausEspfcoIF", Text(15_000)),  # as much as one message can hold
    # The bank channel means nothing to the central bank, so it is held only to a length.
    **each("CodClausEspfcoIF CodFormaEntrMN AgIFPaisPgto CtIFPaisPgto CtBenfcrio CtIFBenfcrioINT", Text(50)),
    **each("CodSwiftIFBenfcrio CodABAIFBenfcrio CodCHIPSIFBenfcrio CodSwiftINT CodABAINT CodCHIPSINT", Text(20)),
}


def cam(code: str, notation: str) -> Layout:
    return message(code, notation, TAGS)


FROM_BANK = "NumCtrlIF CNPJBaseIF"
FROM_BROKER = "NumCtrlCortr CNPJBaseCortr"
STAMP = "DtHrBC DtMovto"
POSITION = "CodMoedaISOPos VlrPosMoeda TpPosComprd_Vendd"
DEAL = "DtEvtCAM RDE? CodMoedaISO VlrME TaxCam VlrMN VlrEftTot? TpOpCAM"
CLIENT = "CliComCadRFB[TpPessoaCli CNPJ_CPFCli] | CliSemCadRFB[IdentdPessoaCli CodPaisEmsIdentdPessoaCli NomCli]"
NATURE_CHANGES = "CodFatoNatu? CodCliNatu? IndrAvalNatu? CodPagdr_RecbdrExtrNatu? CodGrpNatu? CodFormaEntrMoeda?"
FOREIGN_PARTY = "Pagdr_RecbdrExtr[CodPaisPagdr_RecbdrExtr NomPagdr_RecbdrExtr? TpRelcVinc]?"
PAYER = "CodPaisPagdr_RecbdrExtr NomPagdr_RecbdrExtr? | CodCadempPagdr_RecbdrExtr? TpRelcVinc"
PAYER_CHANGES = "CodPaisPagdr_RecbdrExtr? NomPagdr_RecbdrExtr? | CodCadempPagdr_RecbdrExtr? TpRelcVinc?"
DRAFTED_RDE = "LiquidRDE[TpLiquidRDE TpEvtRDE? DtSeqEvtRDE? VlrMoedaRDE?]* | VlrMoedaDenRDE*"
PAYMENT_INSTRUCTIONS = """CodFormaEntrMN? DtEntrMN? ISPBIFPgto? AgIFPaisPgto? CtIFPaisPgto?
    CodSwiftIFBenfcrio? CodABAIFBenfcrio? CodCHIPSIFBenfcrio? NomIFBenfcrio? CtBenfcrio?
    CodSwiftINT? CodABAINT? CodCHIPSINT? NomINT? CtIFBenfcrioINT?"""
BANK_CHANNEL = f"CodClausEspfcoIF* {PAYMENT_INSTRUCTIONS}"


def nature(guarantee: str = "IndrAvalNatu") -> str:
    return f"CodFatoNatu CodCliNatu {guarantee} CodPagdr_RecbdrExtrNatu CodGrpNatu"


def _terms(guarantee: str) -> str:
    return f"{DEAL} {CLIENT} PercACC? {nature(guarantee)} CodFormaEntrMoeda DtLimLiquid IndrLiquidAutmtc"


CAM0021 = cam(
    "CAM0021",
    f"""{FROM_BANK} CNPJIF CNPJCortr? CNPJCorresp? {_terms("IndrAvalNatu?")} IndrFormaEntrMNEsp?
    {FOREIGN_PARTY} TxtOtrEspecc? {BANK_CHANNEL} DtMovto""",
)
CAM0021R1 = cam("CAM0021R1", f"{FROM_BANK} RegOpCaml NumSeqEvtCAMContr NumSeqEvtCAMLiquid? RegTIR? {POSITION} {STAMP}")
CAM0021R2 = cam(
    "CAM0021R2",
    f"""CNPJBaseCortr RegOpCaml NumSeqEvtCAMContr NumSeqEvtCAMLiquid? CNPJIF CNPJCortr {_terms("IndrAvalNatu")}
    {FOREIGN_PARTY} TxtOtrEspecc? {BANK_CHANNEL} {STAMP}""",
)

_DRAFTED = f"""Pagdr_RecbdrExtr[{PAYER}]? TxtOtrEspecc? {BANK_CHANNEL} {DRAFTED_RDE}"""
_CONFIRMED = f"""CNPJIF? CNPJCortr? DtEvtCAM? RDE? CodMoedaISO? VlrME? TaxCam? VlrMN? VlrEftTot? TpOpCAM?
    CliComCadRFB[TpPessoaCli CNPJ_CPFCli]? CliSemCadRFB[IdentdPessoaCli CodPaisEmsIdentdPessoaCli NomCli]?
    PercACC? {NATURE_CHANGES} DtLimLiquid? IndrLiquidAutmtc? {PAYER_CHANGES} TxtOtrEspecc? {BANK_CHANNEL}"""
_NUMBERS = "RegOpCaml NumSeqEvtCAMContr NumSeqEvtCAMLiquid?"
_DRAFT_TAKEN = f"{FROM_BROKER} NumSeqEdic {STAMP}"

CAM0022 = cam(
    "CAM0022", f"{FROM_BROKER} CNPJBaseIF CNPJIF CNPJCortr CodIdentdNegc? {_terms('IndrAvalNatu?')} {_DRAFTED} DtMovto"
)
CAM0022R1 = cam("CAM0022R1", _DRAFT_TAKEN)
CAM0022R2 = cam(
    "CAM0022R2",
    f"CNPJBaseCortr CNPJBaseIF NumSeqEdic CNPJIF CNPJCortr CodIdentdNegc? {_terms('IndrAvalNatu')} {_DRAFTED} {STAMP}",
)
CAM0023 = cam("CAM0023", f"{FROM_BANK} CNPJBaseCortr NumSeqEdic {_CONFIRMED} DtMovto")
CAM0023R1 = cam("CAM0023R1", f"{FROM_BANK} {_NUMBERS} {POSITION} {STAMP}")
CAM0023R2 = cam("CAM0023R2", f"CNPJBaseIF CNPJBaseCortr NumSeqEdic? {_NUMBERS} {_CONFIRMED} {STAMP}")


def _amendment(balance: str = "", payer: str = PAYER_CHANGES) -> str:
    return f"""RDE? VlrEftTot? PercACC? {NATURE_CHANGES} {balance} DtLimLiquid? TxtOtrEspecc?
        CodClausEspfcoIF* {payer} {PAYMENT_INSTRUCTIONS}"""


_PAYER_BY_NAME = "CodPaisPagdr_RecbdrExtr? NomPagdr_RecbdrExtr? TpRelcVinc?"
_AMENDED = f"{FROM_BANK} NumSeqEvtCAM VlrME {STAMP}"

CAM0024 = cam("CAM0024", f"{FROM_BANK} RegOpCaml {_amendment(payer=_PAYER_BY_NAME)} DtMovto")
CAM0024R1 = cam("CAM0024R1", _AMENDED)
CAM0024R2 = cam("CAM0024R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM {_amendment('VlrME', _PAYER_BY_NAME)} {STAMP}")
CAM0025 = cam("CAM0025", f"{FROM_BROKER} CNPJBaseIF RegOpCaml {_amendment()} {DRAFTED_RDE} DtMovto")
CAM0025R1 = cam("CAM0025R1", _DRAFT_TAKEN)
CAM0025R2 = cam("CAM0025R2", f"CNPJBaseIF CNPJBaseCortr NumSeqEdic RegOpCaml {_amendment()} {DRAFTED_RDE} {STAMP}")
CAM0026 = cam("CAM0026", f"{FROM_BANK} CNPJBaseCortr NumSeqEdicOr {_amendment()} DtMovto")
CAM0026R1 = cam("CAM0026R1", _AMENDED)
CAM0026R2 = cam("CAM0026R2", f"CNPJBaseCortr NumSeqEdicOr NumSeqEvtCAM {_amendment('VlrME')} {STAMP}")

CAM0027 = cam(
    "CAM0027",
    f"""{FROM_BANK} RegOpCaml DtEvtCAM VlrME {PAYER} RDE? {NATURE_CHANGES}
    TpLiquidRDE? EvtRDE[TpEvtRDE DtSeqEvtRDE VlrMoedaRDE]? VlrMoedaDenRDE? DtMovto""",
)
CAM0027R1 = cam("CAM0027R1", f"{FROM_BANK} NumSeqEvtCAMAlt? NumSeqEvtCAMLiquid RegTIR? {STAMP}")
CAM0027R2 = cam(
    "CAM0027R2",
    f"""CNPJBaseCortr RegOpCaml NumSeqEvtCAMLiquid DtEvtCAM VlrME {PAYER} RDE?
    AltAutmtc[NumSeqEvtCAMAltAutmtc {NATURE_CHANGES}]? VlrMoedaDenRDE? {STAMP}""",
)

_MOVED = f"{FROM_BANK} NumSeqEvtCAM {POSITION} {STAMP}"
_PRICE = "DtEvtCAM VlrME TaxCam VlrMN"
_CANCELLATION = f"{_PRICE} NumDespc* TxtOtrEspecc? CodClausEspfcoIF*"

CAM0028 = cam("CAM0028", f"{FROM_BANK} RegOpCaml VlrME DtEvtCAM NumDespc* DtMovto")
CAM0028R1 = cam("CAM0028R1", _MOVED)
CAM0028R2 = cam("CAM0028R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM DtEvtCAM VlrME {STAMP}")
CAM0029 = cam("CAM0029", f"{FROM_BANK} RegOpCaml NumSeqEvtCAMOr VlrME DtEvtCAM DtMovto")
CAM0029R1 = cam("CAM0029R1", _MOVED)
CAM0029R2 = cam("CAM0029R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAMOr NumSeqEvtCAM DtEvtCAM VlrME {STAMP}")
CAM0030 = cam("CAM0030", f"{FROM_BANK} RegOpCaml {_PRICE} NumDespc* CodClausEspfcoIF* TxtOtrEspecc? DtMovto")
CAM0030R1 = cam("CAM0030R1", _MOVED)
CAM0030R2 = cam("CAM0030R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM {_CANCELLATION} {STAMP}")
CAM0031 = cam("CAM0031", f"{FROM_BROKER} CNPJBaseIF RegOpCaml {_CANCELLATION} DtMovto")
CAM0031R1 = cam("CAM0031R1", _DRAFT_TAKEN)
CAM0031R2 = cam("CAM0031R2", f"CNPJBaseIF CNPJBaseCortr NumSeqEdic RegOpCaml {_CANCELLATION} {STAMP}")
CAM0032 = cam(
    "CAM0032",
    f"""{FROM_BANK} CNPJBaseCortr NumSeqEdicOr DtEvtCAM? VlrME? TaxCam? VlrMN? NumDespc* TxtOtrEspecc?
    CodClausEspfcoIF* DtMovto""",
)
CAM0032R1 = cam("CAM0032R1", _MOVED)
CAM0032R2 = cam("CAM0032R2", f"CNPJBaseCortr NumSeqEdicOr {_CANCELLATION} {STAMP}")

_REVERSAL = f"AltAutmtc[NumSeqEvtCAMAltAutmtc VlrAltAutmtc {NATURE_CHANGES}]?"

CAM0033 = cam("CAM0033", f"{FROM_BANK} RegOpCamlVincte RegOpCamlVincd+ CodMotvVinc DtMovto")
CAM0033R1 = cam("CAM0033R1", f"{FROM_BANK} NumSeqEvtCAM {STAMP}")
CAM0033R2 = cam("CAM0033R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM DtEvtCAM {STAMP}")
CAM0034 = cam("CAM0034", f"{FROM_BANK} RegOpCaml NumSeqEvtCAMOr? DtMovto")
CAM0034R1 = cam(
    "CAM0034R1",
    f"{FROM_BANK} NumSeqEvtCAMAnulc CodMoedaISOPos? VlrPosMoeda? TpPosComprd_Vendd? {_REVERSAL} RegTIRAnuld? {STAMP}",
)
CAM0034R2 = cam("CAM0034R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAMOr NumSeqEvtCAMAnulc {_REVERSAL} {STAMP}")

_CLAUSES = "ClausEspfcoIF[CodClausEspfcoIF TxtClausEspfcoIF TxtObsClausEspfcoIF?]{1,20}"

CAM0035 = cam("CAM0035", f"{FROM_BROKER} CNPJBaseIF DtMovto")
CAM0035R1 = cam("CAM0035R1", f"{FROM_BROKER} {STAMP}")
CAM0035R2 = cam("CAM0035R2", f"CNPJBaseIF CNPJBaseCortr {STAMP}")
CAM0036 = cam("CAM0036", f"{FROM_BANK} CNPJBaseCortr {_CLAUSES} DtMovto")
CAM0036R1 = cam("CAM0036R1", f"{FROM_BANK} {STAMP}")
CAM0036R2 = cam("CAM0036R2", f"CNPJBaseIF CNPJBaseCortr {_CLAUSES} {STAMP}")
CAM0037 = cam("CAM0037", f"{FROM_BANK} CNPJIF TpManut DtMovto")
CAM0037R1 = cam("CAM0037R1", f"{FROM_BANK} {STAMP}")

CAM0039 = cam("CAM0039", f"{FROM_BANK} CNPJBaseIFIncorpdr TpIncorpcCAM RegOpCaml* DtMovto")
CAM0039R1 = cam("CAM0039R1", f"{FROM_BANK} NumSeqIncorpc {STAMP}")
CAM0039R2 = cam("CAM0039R2", f"CNPJBaseIF CNPJBaseIFIncorpd NumSeqIncorpc TpIncorpcCAM RegOpCaml* {STAMP}")
CAM0040 = cam("CAM0040", f"{FROM_BANK} NumSeqIncorpc IndrActe DtMovto")
CAM0040R1 = cam("CAM0040R1", f"{FROM_BANK} {STAMP}")
CAM0040R2 = cam("CAM0040R2", f"CNPJBaseIF NumSeqIncorpc IndrActe {STAMP}")
CAM0041 = cam("CAM0041", f"CNPJBaseIF NumSeqIncorpc SitIncorpcCAM Pos[{POSITION}]* {STAMP}")

CAM0050 = cam("CAM0050", f"{FROM_BANK} CodMoedaISOPos? DtMovto")
CAM0050R1 = cam("CAM0050R1", f"{FROM_BANK} Pos[{POSITION}]{{0,200}} {STAMP}")
