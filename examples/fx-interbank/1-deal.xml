<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- One bank buys dollars from another, with no clearing house. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0009.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000201</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0009>
      <CodMsg>CAM0009</CodMsg>
      <NumCtrlIF>EX-201</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <CNPJIFCompdor>11111111000191</CNPJIFCompdor>
      <CNPJIFVendd>22222222000191</CNPJIFVendd>
      <CodMoedaISO>USD</CodMoedaISO>
      <VlrME>1000000.00</VlrME>
      <TaxCam>1.85</TaxCam>
      <VlrMN>1850000.00</VlrMN>
      <DtEntrMN>2011-10-03</DtEntrMN>
      <DtEntrME>2011-10-03</DtEntrME>
      <DtLiquid>2011-10-03</DtLiquid>
      <IndrGiro>N</IndrGiro>
      <IndrLinha>N</IndrLinha>
      <CodFatoNatu>90302</CodFatoNatu>
      <CodCliNatu>90</CodCliNatu>
      <CodPagdr_RecbdrExtrNatu>90</CodPagdr_RecbdrExtrNatu>
      <CodGrpNatu>90</CodGrpNatu>
      <CodFormaEntrMoeda>65</CodFormaEntrMoeda>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0009>
  </SISMSG>
</DOC>
