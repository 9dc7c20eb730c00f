<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- Operation 1: Banco Ipê rediscounts securities that it has yet to receive, and names operation 2. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1024.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030001027</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1024>
      <CodMsg>SEL1024</CodMsg>
      <NumCtrlIFOr>FLOW-3-1</NumCtrlIFOr>
      <ISPBIF>11111111</ISPBIF>
      <NumCtrlRDC>RDC20111003000000021</NumCtrlRDC>
      <NumOpSEL>813001</NumOpSEL>
      <DtOpRet>2011-10-03</DtOpRet>
      <CtCed>111100001</CtCed>
      <CtCes>000200001</CtCes>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <ChASEL>813002</ChASEL>
      <IndrOpConvr_Recontr>N</IndrOpConvr_Recontr>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1024>
  </SISMSG>
</DOC>
