<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" next-day="2011-10-04"?>
<!-- Banco Ipê sells 1,000 LTNs overnight. The operation waits for the buyer (LAN). -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1054.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030001001</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1054>
      <CodMsg>SEL1054</CodMsg>
      <NumCtrlIF>REPO-1</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <TpCompr>01</TpCompr>
      <NumOpSEL>810001</NumOpSEL>
      <DtOp>2011-10-03</DtOp>
      <DtOpRet>2011-10-04</DtOpRet>
      <CtCed>111100001</CtCed>
      <CtCes>222200001</CtCes>
      <TpDeb_Cred>D</TpDeb_Cred>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <PURet>901.00000000</PURet>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <VlrFinancRet>901000.00</VlrFinancRet>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1054>
  </SISMSG>
</DOC>
