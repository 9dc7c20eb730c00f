<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="NumOpSEL:NumOpSELRet"?>
<!-- Operation 1: the bank repays it under the return number, and names operation 2. It waits (PEO). -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1026.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030001022</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1026>
      <CodMsg>SEL1026</CodMsg>
      <NumCtrlIFOr>FLOW-2-2</NumCtrlIFOr>
      <ISPBIF>11111111</ISPBIF>
      <NumCtrlRDC>RDC20111003000000016</NumCtrlRDC>
      <TpPgto>T</TpPgto>
      <NumOpSEL>900000</NumOpSEL>
      <DtOpRet>2011-10-03</DtOpRet>
      <DtOpOr>2011-10-03</DtOpOr>
      <CtCed>000200001</CtCed>
      <CtCes>111100001</CtCes>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <NivelPref>D</NivelPref>
      <ChASEL>812002</ChASEL>
      <IndrOpConvr_Recontr>N</IndrOpConvr_Recontr>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1026>
  </SISMSG>
</DOC>
