<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- Banco Ipê asks what it holds. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1081.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030001005</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1081>
      <CodMsg>SEL1081</CodMsg>
      <NumCtrlIF>REPO-5</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <CtCstdia>111100001</CtCstdia>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <DtRef>2011-10-03</DtRef>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1081>
  </SISMSG>
</DOC>
