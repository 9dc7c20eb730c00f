"""The official type of every tag. A tag has the same type in every message."""

from lastro_market.formats import official
from lastro_market.formats.xsd import SimpleType

# A tag that has its type's name is not listed.
_TAGS: dict[SimpleType, str] = {
    official.Agencia: "AgIFCompdor AgIFPaisPgto",
    official.CertifSerie: "CertifAtv",
    official.CidEnd: "NomCidCorresp NomCidParcrExtr",
    official.CNPJ: """CNPJCamr CNPJCorresp CNPJCortr CNPJEmissorFianc CNPJEntRespons CNPJIF CNPJIFCompdor CNPJIFParcr
        CNPJIFVendd""",
    official.CNPJ_CPF: "CNPJ_CPFCed CNPJ_CPFCes CNPJ_CPFCli CNPJ_CPFGartd CNPJ_CPFGartdr",
    official.CNPJBase: """CNPJBaseCamr CNPJBaseCli CNPJBaseCortr CNPJBaseIF CNPJBaseIFIncorpd CNPJBaseIFIncorpdr
        CNPJBaseIFParcr CNPJBaseIF_Camr""",
    official.CodABA: "CodABAIFBenfcrio CodABAINT",
    official.CodCademp: "CodCadempPagdr_RecbdrExtr",
    official.CodCertifr: "CodCertifrAtv",
    official.CodCHIPS: "CodCHIPSIFBenfcrio CodCHIPSINT",
    official.CodClaus: "CodClausEspfcoIF",
    official.CodErro: "ErroGEN",
    official.CodIBAN: "CodIBANCorresp",
    official.CodIndexCETIP: "CodIndxCTP",
    official.CodMoedaISO: "CodMoedaISOPos",
    official.CodMsg: "CodMsgOr",
    official.CodPaisISO: "CodPaisCorresp CodPaisEmsIdentdPessoaCli CodPaisPagdr_RecbdrExtr CodPaisParcrExtr",
    official.CodSwift: "CodSWIFTBcoCorresp CodSwiftCorresp CodSwiftIFBenfcrio CodSwiftIFCompdor CodSwiftINT",
    official.Controle: "NumCtrlRDC NumCtrlSTR NumCtrlSTROr",
    official.ControleIF: """ChACAM CodIdentdNegc NumCtrlActeLDL NumCtrlActeLDLOr NumCtrlCamr NumCtrlCortr NumCtrlIF
        NumCtrlIFOr NumCtrlIF_Camr NumCtrlIF_LDL NumCtrlIF_LDLOr NumCtrlLDL NumCtrlLDLOr NumCtrlReqIF NumCtrlReqIFOr
        NumCtrlSistOr""",
    official.CPF: "CPFCli",
    official.CtBancaria: "CtIFCompdor CtIFPaisPgto",
    official.CtBenfcrio: "CtIFBenfcrioINT",
    official.CtCorresp: "CtCorrespCamr",
    official.CtSEL: "CtAloc CtCed CtCes CtCstdia CtGrav",
    official.EmissorAcCETIP: "EmissorActtCTP",
    official.FIRCETIP: "FIRCTP",
    official.Historico: "Hist",
    official.IdentdOperad: "IdentdOperadConfc",
    official.IdentdPartCamr: "IdentdCtrapartCamr",
    official.IdentdPessoa: "IdentdPessoaCli",
    official.IdentdSistCETIP: "IdentdSistCTP",
    official.IdentdTitCETIP: "IdentdTitCTP",
    official.Indr: """IndrAvalNatu IndrConfcCtrapart IndrCont IndrFormaEntrMNEsp IndrGiro IndrLinha IndrLiquidAutmtc
        IndrOpConvr_Recontr""",
    official.IndrIEA: "TpManut",
    official.ISelic: "IFLiqdant IFNLiqdant ISelicRespCed ISelicRespCes ISelicRespGartd ISelicRespGartdr",
    official.ISPB: """ISPBCtrapart ISPBDestinatario ISPBEmissor ISPBIF ISPBIFCertif ISPBIFCompdor ISPBIFLiqdant
        ISPBIFPgto ISPBIF_LDL ISPBLDL ISPBPart ISPBPrestd IdentdContg IdentdDestinatario IdentdEmissor""",
    official.Nome: "NomCli",
    official.NomEstend: "NomCorresp NomIFBenfcrio NomINT NomPagdr_RecbdrExtr NomParcrExtr",
    official.NumComncd: "NumComncdOferPubl",
    official.NumCtrlEmisFian: "NumCtrlEmissorFianc",
    official.NumOpCETIP: "NumOpCTP",
    official.NumProtSTA: "NumProtSTAOr",
    official.NumRefSwift: "NumRefSWIFT",
    official.NumSeqCAM: """NumSeqEdic NumSeqEdicOr NumSeqEvtCAM NumSeqEvtCAMAlt NumSeqEvtCAMAltAutmtc NumSeqEvtCAMAnulc
        NumSeqEvtCAMContr NumSeqEvtCAMLiquid NumSeqEvtCAMOr NumSeqIncorpc NumSeqInstcPgto NumSeqInstcPgtoIF RegTIR
        RegTIRAnuld""",
    official.NUOp: "NUOpOr NumUltOp",
    official.OpSEL: "ChASEL NumOpSEL NumOpSELOr NumOpSELRet NumProms NumReqLim",
    official.ParmFlutJurosCTP: "ParmFlutJuros",
    official.Percentual: "PercACC",
    official.PercJuros: "PercParmJurosCTP",
    official.Pref: "NivelPref",
    official.PU: "PUAquis PURet",
    official.Qtd: "QtdActo QtdMin QtdMinTit QtdMinTitCTP",
    official.QtdTit: "QtdTitActo QtdTitConsdrd QtdTitProp",
    official.RegOpCaml: "RegOpCaml2 RegOpCamlVincd RegOpCamlVincte",
    official.SitAtv: "SitDep SitRetir",
    official.TaxaCambio: "TaxCam VlrEftTot",
    official.TaxCETIP: "TaxCTP",
    official.TpDebCred: "TpDeb_Cred",
    official.TpLeilao: "TpLei",
    official.TpPessoa: "TpPessoaCli",
    official.TpRetComp: "TpRetCompr",
    official.TpTitlar: "TpSubTitlar",
    official.Txt100: "TxtObsClausEspfcoIF",
    official.Txt2000: "TxtClausEspfcoIF",
    official.Txt4000: "TxtOtrEspecc",
    official.USERMSGSimpleType: "USERMSG",
    official.Valor: """SldFinl SldInial SldRB_CL SldVlrLimFinanc Vlr VlrActo VlrAltAutmtc VlrFaceFianc VlrFinanc
        VlrFinancRet VlrLanc VlrLimFinancDft VlrME VlrMN VlrMin VlrMinME VlrMoedaDenRDE VlrMoedaRDE VlrPosMoeda
        VlrSldLiqdar VlrTotACC VlrTotBaixd VlrTotCancel VlrTotContrd VlrTotLiqdd""",
    official.date: """DtAquis DtAtvcCertif DtComncdOferPubl DtContr DtEmsCTP DtEmsFianc DtEntrME DtEntrMN DtEvtCAM
        DtEvtCAMLiquid DtIniLiquidCompr DtLimLiquid DtLiquid DtMovto DtMovtoCAM DtMovtoCAMIncorpc DtMovtoCAMLiquid DtOp
        DtOpOr DtOpRet DtRef DtSeqEvtRDE DtVenc""",
    official.dateTime: "DtHrAbert DtHrBC DtHrFcht DtHrFim DtHrIni DtHrPart DtHrPrestd DtHrSit DtHrUltMsg",
    official.gYearMonth: "AnoMesComptc AnoMesFim AnoMesIni",
    official.time: "HrIni",
}

TYPES = official.BY_NAME | {tag: type_ for type_, tags in _TAGS.items() for tag in tags.split()}
