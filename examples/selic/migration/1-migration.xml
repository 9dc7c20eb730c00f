<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" next-day="2011-10-04"?>
<!-- The clearing house hands Selic the return of a repo made there. The R1 gives the number for SEL1056. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/SEL1031.xsd">
  <BCMSG>
    <IdentdEmissor>54641030</IdentdEmissor>
    <IdentdDestinatario>00038121</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>54641030201110030001032</NUOp>
  </BCMSG>
  <SISMSG>
    <SEL1031>
      <CodMsg>SEL1031</CodMsg>
      <NumCtrlIF>MIGRATION-1</NumCtrlIF>
      <ISPBIF>54641030</ISPBIF>
      <CodOpSEL>1054</CodOpSEL>
      <NumOpSEL>814001</NumOpSEL>
      <DtOpRet>2011-10-04</DtOpRet>
      <DtOpOr>2011-10-03</DtOpOr>
      <CtCed>111100001</CtCed>
      <CtCes>222200001</CtCes>
      <IdentdTitSEL>100000</IdentdTitSEL>
      <DtVenc>2099-01-01</DtVenc>
      <PU>900.00000000</PU>
      <PURet>901.00000000</PURet>
      <QtdTit>1000</QtdTit>
      <VlrFinanc>900000.00</VlrFinanc>
      <VlrFinancRet>901000.00</VlrFinancRet>
      <DtMovto>2011-10-03</DtMovto>
    </SEL1031>
  </SISMSG>
</DOC>
