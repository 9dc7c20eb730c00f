<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- Banco Ipê buys USD 100,000 of a client's foreign loan, registered as ROF TA100001, through Corretora Sabiá. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0021.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000001</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0021>
      <CodMsg>CAM0021</CodMsg>
      <NumCtrlIF>LOAN-1</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <CNPJIF>11111111000191</CNPJIF>
      <CNPJCortr>33333333000191</CNPJCortr>
      <DtEvtCAM>2011-10-03</DtEvtCAM>
      <RDE>TA100001</RDE>
      <CodMoedaISO>USD</CodMoedaISO>
      <VlrME>100000.00</VlrME>
      <TaxCam>1.8811</TaxCam>
      <VlrMN>188110.00</VlrMN>
      <TpOpCAM>C</TpOpCAM>
      <Grupo_CAM0021_CliComCadRFB>
        <TpPessoaCli>J</TpPessoaCli>
        <CNPJ_CPFCli>11222333000181</CNPJ_CPFCli>
      </Grupo_CAM0021_CliComCadRFB>
      <CodFatoNatu>70016</CodFatoNatu>
      <CodCliNatu>50</CodCliNatu>
      <IndrAvalNatu>N</IndrAvalNatu>
      <CodPagdr_RecbdrExtrNatu>05</CodPagdr_RecbdrExtrNatu>
      <CodGrpNatu>90</CodGrpNatu>
      <CodFormaEntrMoeda>65</CodFormaEntrMoeda>
      <DtLimLiquid>2011-10-03</DtLimLiquid>
      <IndrLiquidAutmtc>N</IndrLiquidAutmtc>
      <TxtOtrEspecc>Empréstimo externo, primeiro desembolso</TxtOtrEspecc>
      <NomIFBenfcrio>First Example Bank</NomIFBenfcrio>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0021>
  </SISMSG>
  <USERMSG>Mesa 4</USERMSG>
</DOC>
