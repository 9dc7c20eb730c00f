<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- Operation 1: Banco Ipê settles a winning proposal, and names operation 2. It waits (PEO). -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1007.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030001011</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1007>
      <CodMsg>SEL1007</CodMsg>
      <NumCtrlIF>FLOW-1-DEFAULT-1</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <TpLei>01</TpLei>
      <NumOpSEL>811101</NumOpSEL>
      <NumOpSELOr>000001</NumOpSELOr>
      <CtCed>000100001</CtCed>
      <CtCes>111100001</CtCes>
      <TpDeb_Cred>C</TpDeb_Cred>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <ChASEL>811102</ChASEL>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1007>
  </SISMSG>
</DOC>
