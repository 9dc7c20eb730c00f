<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- Operation 3: the last command. All three operations settle together, on net cash. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1023.xsd">
  <BCMSG>
    <IdentdEmissor>54641030</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>54641030201110030001026</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1023>
      <CodMsg>SEL1023</CodMsg>
      <NumCtrlIF>FLOW-2-6</NumCtrlIF>
      <ISPBIF>54641030</ISPBIF>
      <TpTransfLDL>03</TpTransfLDL>
      <NumOpSEL>812003</NumOpSEL>
      <CtCed>111181901</CtCed>
      <CtCes>920092907</CtCes>
      <TpDeb_Cred>C</TpDeb_Cred>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1023>
  </SISMSG>
</DOC>
