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
    digits,
)
from lastro_rsfn.layout import Layout, each, message
from lastro_rsfn.layouts.general import COMMON_TAGS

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
    # The bank channel means nothing to the central bank, so it is held only to a length.
    **each("CodClausEspfcoIF CodFormaEntrMN AgIFPaisPgto CtIFPaisPgto CtBenfcrio CtIFBenfcrioINT", Text(50)),
    **each("CodSwiftIFBenfcrio CodABAIFBenfcrio CodCHIPSIFBenfcrio CodSwiftINT CodABAINT CodCHIPSINT", Text(20)),
}


def cam(code: str, notation: str) -> Layout:
    return message(code, notation, TAGS)


FROM_BANK = "NumCtrlIF CNPJBaseIF"
STAMP = "DtHrBC DtMovto"
POSITION = "CodMoedaISOPos VlrPosMoeda TpPosComprd_Vendd"
DEAL = "DtEvtCAM RDE? CodMoedaISO VlrME TaxCam VlrMN VlrEftTot? TpOpCAM"
CLIENT = "CliComCadRFB[TpPessoaCli CNPJ_CPFCli] | CliSemCadRFB[IdentdPessoaCli CodPaisEmsIdentdPessoaCli NomCli]"
NATURE_CHANGES = "CodFatoNatu? CodCliNatu? IndrAvalNatu? CodPagdr_RecbdrExtrNatu? CodGrpNatu? CodFormaEntrMoeda?"
FOREIGN_PARTY = "Pagdr_RecbdrExtr[CodPaisPagdr_RecbdrExtr NomPagdr_RecbdrExtr? TpRelcVinc]?"
PAYER = "CodPaisPagdr_RecbdrExtr NomPagdr_RecbdrExtr? | CodCadempPagdr_RecbdrExtr? TpRelcVinc"
PAYMENT_INSTRUCTIONS = """CodFormaEntrMN? DtEntrMN? ISPBIFPgto? AgIFPaisPgto? CtIFPaisPgto?
    CodSwiftIFBenfcrio? CodABAIFBenfcrio? CodCHIPSIFBenfcrio? NomIFBenfcrio? CtBenfcrio?
    CodSwiftINT? CodABAINT? CodCHIPSINT? NomINT? CtIFBenfcrioINT?"""
BANK_CHANNEL = f"CodClausEspfcoIF* {PAYMENT_INSTRUCTIONS}"


def _terms(guarantee: str) -> str:
    return f"""{DEAL} {CLIENT} PercACC? CodFatoNatu CodCliNatu {guarantee} CodPagdr_RecbdrExtrNatu CodGrpNatu
        CodFormaEntrMoeda DtLimLiquid IndrLiquidAutmtc"""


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

CAM0050 = cam("CAM0050", f"{FROM_BANK} CodMoedaISOPos? DtMovto")
CAM0050R1 = cam("CAM0050R1", f"{FROM_BANK} Pos[{POSITION}]{{0,200}} {STAMP}")
