<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="ChASEL:NumOpSELRet"?>
<!-- Operation 2: the bank passes the securities to its deposit account, and names operation 1. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1023.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030001023</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1023>
      <CodMsg>SEL1023</CodMsg>
      <NumCtrlIF>FLOW-2-3</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <TpTransfLDL>03</TpTransfLDL>
      <NumOpSEL>812002</NumOpSEL>
      <CtCed>111100001</CtCed>
      <CtCes>111181901</CtCes>
      <TpDeb_Cred>D</TpDeb_Cred>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <ChASEL>900000</ChASEL>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1023>
  </SISMSG>
</DOC>
