<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- It asks for 40 back, and will take as few as 10 if the margin needs the others. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/LDL1006.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>54641030</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030002003</NUOp>
  </BCMSG>
  <SISMSG>
    <LDL1006>
      <CodMsg>LDL1006</CodMsg>
      <NumCtrlIF>MARGIN-3</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <ISPBLDL>54641030</ISPBLDL>
      <CNPJEntRespons>54641030000106</CNPJEntRespons>
      <TpAtv>4</TpAtv>
      <TpReq>1</TpReq>
      <Grupo_LDL1006_Atv>
        <TpTitlar>CO</TpTitlar>
        <CodTitlar>258000388</CodTitlar>
        <TpSubTitlar>CL</TpSubTitlar>
        <CodSubTitlar>6</CodSubTitlar>
        <DtVenc>2099-01-01</DtVenc>
        <FinlddCob>1</FinlddCob>
        <NumCtrlReqIF>RECALL-1</NumCtrlReqIF>
        <Grupo_LDL1006_SEL>
          <IdentdTitSEL>950199</IdentdTitSEL>
          <CtCed>920093904</CtCed>
          <CtCes>111100001</CtCes>
          <QtdTit>40</QtdTit>
          <QtdMinTit>10</QtdMinTit>
        </Grupo_LDL1006_SEL>
      </Grupo_LDL1006_Atv>
      <DtMovto>2011-10-03</DtMovto>
    </LDL1006>
  </SISMSG>
</DOC>
