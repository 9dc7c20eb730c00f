<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" next-day="2011-10-04" latest="NumOpSELRet"?>
<!-- They end the repo a day early, so the return takes a new number and names the return number. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1056.xsd">
  <BCMSG>
    <IdentdEmissor>22222222</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>22222222201110030001003</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1056>
      <CodMsg>SEL1056</CodMsg>
      <NumCtrlIF>REPO-3</NumCtrlIF>
      <ISPBIF>22222222</ISPBIF>
      <TpRetCompr>01</TpRetCompr>
      <NumOpSEL>810002</NumOpSEL>
      <NumOpSELRet>900000</NumOpSELRet>
      <DtOp>2011-10-03</DtOp>
      <DtOpRet>2011-10-04</DtOpRet>
      <DtOpOr>2011-10-03</DtOpOr>
      <CtCed>222200001</CtCed>
      <CtCes>111100001</CtCes>
      <TpDeb_Cred>D</TpDeb_Cred>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1056>
  </SISMSG>
</DOC>
