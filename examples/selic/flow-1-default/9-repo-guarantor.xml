<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- Operation 5: the guarantor buys, and names operation 6. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1054.xsd">
  <BCMSG>
    <IdentdEmissor>22222222</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>22222222201110030001019</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1054>
      <CodMsg>SEL1054</CodMsg>
      <NumCtrlIF>FLOW-1-DEFAULT-9</NumCtrlIF>
      <ISPBIF>22222222</ISPBIF>
      <TpCompr>01</TpCompr>
      <NumOpSEL>811105</NumOpSEL>
      <DtOp>2011-10-03</DtOp>
      <DtOpRet>2011-10-03</DtOpRet>
      <CtCed>920000908</CtCed>
      <CtCes>222200001</CtCes>
      <TpDeb_Cred>C</TpDeb_Cred>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <PURet>900.00000000</PURet>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <VlrFinancRet>900000.00</VlrFinancRet>
      <ChASEL>811106</ChASEL>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1054>
  </SISMSG>
</DOC>
