<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- The broker drafts an export contract. It has no effect yet. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0022.xsd">
  <BCMSG>
    <IdentdEmissor>33333333</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>33333333201110030000101</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0022>
      <CodMsg>CAM0022</CodMsg>
      <NumCtrlCortr>EX-101</NumCtrlCortr>
      <CNPJBaseCortr>33333333</CNPJBaseCortr>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <CNPJIF>11111111000191</CNPJIF>
      <CNPJCortr>33333333000191</CNPJCortr>
      <DtEvtCAM>2011-10-03</DtEvtCAM>
      <CodMoedaISO>USD</CodMoedaISO>
      <VlrME>50000.00</VlrME>
      <TaxCam>1.85</TaxCam>
      <VlrMN>92500.00</VlrMN>
      <TpOpCAM>C</TpOpCAM>
      <Grupo_CAM0022_CliComCadRFB>
        <TpPessoaCli>J</TpPessoaCli>
        <CNPJ_CPFCli>11222333000181</CNPJ_CPFCli>
      </Grupo_CAM0022_CliComCadRFB>
      <CodFatoNatu>10007</CodFatoNatu>
      <CodCliNatu>50</CodCliNatu>
      <CodPagdr_RecbdrExtrNatu>05</CodPagdr_RecbdrExtrNatu>
      <CodGrpNatu>90</CodGrpNatu>
      <CodFormaEntrMoeda>65</CodFormaEntrMoeda>
      <DtLimLiquid>2099-12-30</DtLimLiquid>
      <IndrLiquidAutmtc>N</IndrLiquidAutmtc>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0022>
  </SISMSG>
</DOC>
