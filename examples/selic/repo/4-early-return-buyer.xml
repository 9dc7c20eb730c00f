<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" next-day="2011-10-04" latest="NumOpSELRet"?>
<!-- Banco Ipê buys its LTNs back. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1056.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030001004</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1056>
      <CodMsg>SEL1056</CodMsg>
      <NumCtrlIF>REPO-4</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <TpRetCompr>01</TpRetCompr>
      <NumOpSEL>810002</NumOpSEL>
      <NumOpSELRet>900000</NumOpSELRet>
      <DtOp>2011-10-03</DtOp>
      <DtOpRet>2011-10-04</DtOpRet>
      <DtOpOr>2011-10-03</DtOpOr>
      <CtCed>222200001</CtCed>
      <CtCes>111100001</CtCes>
      <TpDeb_Cred>C</TpDeb_Cred>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1056>
  </SISMSG>
</DOC>
