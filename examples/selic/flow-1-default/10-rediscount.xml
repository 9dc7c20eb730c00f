<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- Operation 6: the guarantor rediscounts them. All six operations settle together. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1024.xsd">
  <BCMSG>
    <IdentdEmissor>22222222</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>22222222201110030001020</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1024>
      <CodMsg>SEL1024</CodMsg>
      <NumCtrlIFOr>FLOW-1-DEFAULT-10</NumCtrlIFOr>
      <ISPBIF>22222222</ISPBIF>
      <NumCtrlRDC>RDC20111003000000001</NumCtrlRDC>
      <NumOpSEL>811106</NumOpSEL>
      <DtOpRet>2011-10-03</DtOpRet>
      <CtCed>222200001</CtCed>
      <CtCes>000200001</CtCes>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <ChASEL>811105</ChASEL>
      <IndrOpConvr_Recontr>N</IndrOpConvr_Recontr>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1024>
  </SISMSG>
</DOC>
