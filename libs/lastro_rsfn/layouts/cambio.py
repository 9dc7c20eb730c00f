"""The CAM messages of the primary market."""

from lastro_rsfn.layout import message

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


CAM0021 = message(
    "CAM0021",
    f"""{FROM_BANK} CNPJIF CNPJCortr? CNPJCorresp? {_terms("IndrAvalNatu?")} IndrFormaEntrMNEsp?
    {FOREIGN_PARTY} TxtOtrEspecc? {BANK_CHANNEL} DtMovto""",
)
CAM0021R1 = message(
    "CAM0021R1", f"{FROM_BANK} RegOpCaml NumSeqEvtCAMContr NumSeqEvtCAMLiquid? RegTIR? {POSITION} {STAMP}"
)
CAM0021R2 = message(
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

CAM0022 = message(
    "CAM0022", f"{FROM_BROKER} CNPJBaseIF CNPJIF CNPJCortr CodIdentdNegc? {_terms('IndrAvalNatu?')} {_DRAFTED} DtMovto"
)
CAM0022R1 = message("CAM0022R1", _DRAFT_TAKEN)
CAM0022R2 = message(
    "CAM0022R2",
    f"CNPJBaseCortr CNPJBaseIF NumSeqEdic CNPJIF CNPJCortr CodIdentdNegc? {_terms('IndrAvalNatu')} {_DRAFTED} {STAMP}",
)
CAM0023 = message("CAM0023", f"{FROM_BANK} CNPJBaseCortr NumSeqEdic {_CONFIRMED} DtMovto")
CAM0023R1 = message("CAM0023R1", f"{FROM_BANK} {_NUMBERS} {POSITION} {STAMP}")
CAM0023R2 = message("CAM0023R2", f"CNPJBaseIF CNPJBaseCortr NumSeqEdic? {_NUMBERS} {_CONFIRMED} {STAMP}")


def _amendment(balance: str = "", payer: str = PAYER_CHANGES) -> str:
    return f"""RDE? VlrEftTot? PercACC? {NATURE_CHANGES} {balance} DtLimLiquid? TxtOtrEspecc?
        CodClausEspfcoIF* {payer} {PAYMENT_INSTRUCTIONS}"""


_PAYER_BY_NAME = "CodPaisPagdr_RecbdrExtr? NomPagdr_RecbdrExtr? TpRelcVinc?"
_AMENDED = f"{FROM_BANK} NumSeqEvtCAM VlrME {STAMP}"

CAM0024 = message("CAM0024", f"{FROM_BANK} RegOpCaml {_amendment(payer=_PAYER_BY_NAME)} DtMovto")
CAM0024R1 = message("CAM0024R1", _AMENDED)
CAM0024R2 = message("CAM0024R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM {_amendment('VlrME', _PAYER_BY_NAME)} {STAMP}")
CAM0025 = message("CAM0025", f"{FROM_BROKER} CNPJBaseIF RegOpCaml {_amendment()} {DRAFTED_RDE} DtMovto")
CAM0025R1 = message("CAM0025R1", _DRAFT_TAKEN)
CAM0025R2 = message("CAM0025R2", f"CNPJBaseIF CNPJBaseCortr NumSeqEdic RegOpCaml {_amendment()} {DRAFTED_RDE} {STAMP}")
CAM0026 = message("CAM0026", f"{FROM_BANK} CNPJBaseCortr NumSeqEdicOr {_amendment()} DtMovto")
CAM0026R1 = message("CAM0026R1", _AMENDED)
CAM0026R2 = message("CAM0026R2", f"CNPJBaseCortr NumSeqEdicOr NumSeqEvtCAM {_amendment('VlrME')} {STAMP}")

CAM0027 = message(
    "CAM0027",
    f"""{FROM_BANK} RegOpCaml DtEvtCAM VlrME {PAYER} RDE? {NATURE_CHANGES}
    TpLiquidRDE? EvtRDE[TpEvtRDE DtSeqEvtRDE VlrMoedaRDE]? VlrMoedaDenRDE? DtMovto""",
)
CAM0027R1 = message("CAM0027R1", f"{FROM_BANK} NumSeqEvtCAMAlt? NumSeqEvtCAMLiquid RegTIR? {STAMP}")
CAM0027R2 = message(
    "CAM0027R2",
    f"""CNPJBaseCortr RegOpCaml NumSeqEvtCAMLiquid DtEvtCAM VlrME {PAYER} RDE?
    AltAutmtc[NumSeqEvtCAMAltAutmtc {NATURE_CHANGES}]? VlrMoedaDenRDE? {STAMP}""",
)

_MOVED = f"{FROM_BANK} NumSeqEvtCAM {POSITION} {STAMP}"
_PRICE = "DtEvtCAM VlrME TaxCam VlrMN"
_CANCELLATION = f"{_PRICE} NumDespc* TxtOtrEspecc? CodClausEspfcoIF*"

CAM0028 = message("CAM0028", f"{FROM_BANK} RegOpCaml VlrME DtEvtCAM NumDespc* DtMovto")
CAM0028R1 = message("CAM0028R1", _MOVED)
CAM0028R2 = message("CAM0028R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM DtEvtCAM VlrME {STAMP}")
CAM0029 = message("CAM0029", f"{FROM_BANK} RegOpCaml NumSeqEvtCAMOr VlrME DtEvtCAM DtMovto")
CAM0029R1 = message("CAM0029R1", _MOVED)
CAM0029R2 = message("CAM0029R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAMOr NumSeqEvtCAM DtEvtCAM VlrME {STAMP}")
CAM0030 = message("CAM0030", f"{FROM_BANK} RegOpCaml {_PRICE} NumDespc* CodClausEspfcoIF* TxtOtrEspecc? DtMovto")
CAM0030R1 = message("CAM0030R1", _MOVED)
CAM0030R2 = message("CAM0030R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM {_CANCELLATION} {STAMP}")
CAM0031 = message("CAM0031", f"{FROM_BROKER} CNPJBaseIF RegOpCaml {_CANCELLATION} DtMovto")
CAM0031R1 = message("CAM0031R1", _DRAFT_TAKEN)
CAM0031R2 = message("CAM0031R2", f"CNPJBaseIF CNPJBaseCortr NumSeqEdic RegOpCaml {_CANCELLATION} {STAMP}")
CAM0032 = message(
    "CAM0032",
    f"""{FROM_BANK} CNPJBaseCortr NumSeqEdicOr DtEvtCAM? VlrME? TaxCam? VlrMN? NumDespc* TxtOtrEspecc?
    CodClausEspfcoIF* DtMovto""",
)
CAM0032R1 = message("CAM0032R1", _MOVED)
CAM0032R2 = message("CAM0032R2", f"CNPJBaseCortr NumSeqEdicOr {_CANCELLATION} {STAMP}")

_REVERSAL = f"AltAutmtc[NumSeqEvtCAMAltAutmtc VlrAltAutmtc {NATURE_CHANGES}]?"

CAM0033 = message("CAM0033", f"{FROM_BANK} RegOpCamlVincte RegOpCamlVincd+ CodMotvVinc DtMovto")
CAM0033R1 = message("CAM0033R1", f"{FROM_BANK} NumSeqEvtCAM {STAMP}")
CAM0033R2 = message("CAM0033R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAM DtEvtCAM {STAMP}")
CAM0034 = message("CAM0034", f"{FROM_BANK} RegOpCaml NumSeqEvtCAMOr? DtMovto")
CAM0034R1 = message(
    "CAM0034R1",
    f"{FROM_BANK} NumSeqEvtCAMAnulc CodMoedaISOPos? VlrPosMoeda? TpPosComprd_Vendd? {_REVERSAL} RegTIRAnuld? {STAMP}",
)
CAM0034R2 = message("CAM0034R2", f"CNPJBaseCortr RegOpCaml NumSeqEvtCAMOr NumSeqEvtCAMAnulc {_REVERSAL} {STAMP}")

_CLAUSES = "ClausEspfcoIF[CodClausEspfcoIF TxtClausEspfcoIF TxtObsClausEspfcoIF?]{1,20}"

CAM0035 = message("CAM0035", f"{FROM_BROKER} CNPJBaseIF DtMovto")
CAM0035R1 = message("CAM0035R1", f"{FROM_BROKER} {STAMP}")
CAM0035R2 = message("CAM0035R2", f"CNPJBaseIF CNPJBaseCortr {STAMP}")
CAM0036 = message("CAM0036", f"{FROM_BANK} CNPJBaseCortr {_CLAUSES} DtMovto")
CAM0036R1 = message("CAM0036R1", f"{FROM_BANK} {STAMP}")
CAM0036R2 = message("CAM0036R2", f"CNPJBaseIF CNPJBaseCortr {_CLAUSES} {STAMP}")
CAM0037 = message("CAM0037", f"{FROM_BANK} CNPJIF TpManut DtMovto")
CAM0037R1 = message("CAM0037R1", f"{FROM_BANK} {STAMP}")

CAM0039 = message("CAM0039", f"{FROM_BANK} CNPJBaseIFIncorpdr TpIncorpcCAM RegOpCaml* DtMovto")
CAM0039R1 = message("CAM0039R1", f"{FROM_BANK} NumSeqIncorpc {STAMP}")
CAM0039R2 = message("CAM0039R2", f"CNPJBaseIF CNPJBaseIFIncorpd NumSeqIncorpc TpIncorpcCAM RegOpCaml* {STAMP}")
CAM0040 = message("CAM0040", f"{FROM_BANK} NumSeqIncorpc IndrActe DtMovto")
CAM0040R1 = message("CAM0040R1", f"{FROM_BANK} {STAMP}")
CAM0040R2 = message("CAM0040R2", f"CNPJBaseIF NumSeqIncorpc IndrActe {STAMP}")
CAM0041 = message("CAM0041", f"CNPJBaseIF NumSeqIncorpc SitIncorpcCAM Pos[{POSITION}]* {STAMP}")

CAM0050 = message("CAM0050", f"{FROM_BANK} CodMoedaISOPos? DtMovto")
CAM0050R1 = message("CAM0050R1", f"{FROM_BANK} Pos[{POSITION}]{{0,200}} {STAMP}")
