"""The CAM queries that are answered twice, by message or by file."""

from lastro_market.formats.xsd import String
from lastro_rsfn.layout import Layout, message
from lastro_rsfn.layouts.cambio import FROM_BANK, FROM_BROKER, NATURE_CHANGES, PAYER_CHANGES, POSITION, STAMP


def _query(code: str, notation: str) -> Layout:
    return message(code, f"{notation} DtMovto")


def _answer(code: str, rows: str, sender: str = FROM_BANK) -> Layout:
    return message(code, f"{sender} SitCons {rows} IdentdArq? {STAMP}", TpPessoaCli="F J E")


CAM0042 = _query("CAM0042", f"{FROM_BANK} TpRet TpOpCAM?")
CAM0042R1 = _answer(
    "CAM0042R1", "Contrto[RegOpCaml TpOpCAM CNPJIF DtContr DtLimLiquid|DtLiquid CodMoedaISO VlrME VlrSldLiqdar]{0,80}"
)
CAM0043 = _query("CAM0043", f"{FROM_BANK} TpRet DtEvtCAM|DtMovtoCAM TpEvtCAM? CodFatoNatu? TpOpCAM? TpRegCAM?")
CAM0043R1 = _answer(
    "CAM0043R1",
    """Evt[RegOpCaml CNPJIF TpOpCAM TpRegCAM CodMoedaISO? VlrME? CodFatoNatu? NumSeqEvtCAM NumSeqEvtCAMOr? TpEvtCAM
    DtEvtCAM DtMovtoCAM]{0,70}""",
)

_CONTRACT = (
    "CodMoedaISO TpOpCAM TpRegCAM TpPessoaCli IdentdPessoaCli CodPaisEmsIdentdPessoaCli? NomCli? IndrLiquidAutmtc"
)
_EVENT = f"""TpEvtCAM NumSeqEvtCAM DtEvtCAM DtMovtoCAM VlrME? TaxCam? VlrMN? VlrEftTot? RDE? PercACC? {NATURE_CHANGES}
    DtLimLiquid? TxtOtrEspecc? NumSeqEvtCAMOr? NumDespc{{0,10}}"""

CAM0045 = _query("CAM0045", f"{FROM_BANK} TpRet RegOpCaml")
CAM0045R1 = _answer(
    "CAM0045R1",
    f"""Contrto[CNPJIF CNPJCortr? CNPJCorresp? {_CONTRACT} Evt[{_EVENT} CodMotvVinc? RegOpCamlVincd{{0,10}}
    {PAYER_CHANGES} TpLiquidRDE? TpEvtRDE? DtSeqEvtRDE? VlrMoedaRDE? VlrMoedaDenRDE?]{{1,5}}]?""",
)
CAM0046 = _query("CAM0046", f"{FROM_BROKER} TpRet RegOpCaml")
CAM0046R1 = _answer("CAM0046R1", f"Contrto[CNPJIF CNPJCortr {_CONTRACT} Evt[{_EVENT}]{{1,5}}]?", FROM_BROKER)

CAM0047 = _query("CAM0047", f"{FROM_BANK} TpRet")
CAM0047R1 = _answer(
    "CAM0047R1",
    f"""Incorpc[NumSeqIncorpc DtMovtoCAMIncorpc TpIncorpcCAM CNPJBaseIFIncorpd CNPJBaseIFIncorpdr
    PosIncorpd[{POSITION}]{{0,30}}]{{0,5}}""",
)
CAM0048 = _query("CAM0048", f"{FROM_BANK} TpRet NumSeqIncorpc")
CAM0048R1 = _answer("CAM0048R1", "RegOpCaml{0,200}")
CAM0049 = _query("CAM0049", f"{FROM_BANK} TpRet RegOpCaml")
CAM0049R1 = _answer("CAM0049R1", "Incorpc[NumSeqIncorpc DtMovtoCAMIncorpc CNPJBaseIFIncorpd CNPJBaseIFIncorpdr]{0,100}")

# TpPessoaCli and CNPJ_CPFCli are not the catalogue's: they are how the manual names the client (II.9.9).
_BASE_OR_CPF = String(8, 14, "[0-9A-Z]{8,14}")
_BASE_OR_CPF.name = "CNPJBase_CPF"
CAM0057 = message(
    "CAM0057",
    f"""{FROM_BANK} AnoMesIni AnoMesFim TpDesemphCaml TpContrtoCAM? TpPessoaCli? CNPJBaseCli|CPFCli|CNPJ_CPFCli
    TpRet DtMovto""",
    CNPJ_CPFCli=_BASE_OR_CPF,
)
CAM0057R1 = _answer(
    "CAM0057R1",
    """AnoMesComptc[AnoMesComptc TpContrtoCAM[TpContrtoCAM TpLiquidCAM CtFatoNatu CodPagdr_RecbdrExtrNatu CodGrpNatu
    CodPaisPagdr_RecbdrExtr? TpRelcVinc? VlrTotContrd VlrTotLiqdd VlrTotCancel VlrTotBaixd VlrTotACC?]{1,200}]{0,36}""",
)
