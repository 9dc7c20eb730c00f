<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- The bank offers 100 bonds as the margin of client 258-388-6. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/LDL1002.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>54641030</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030002001</NUOp>
  </BCMSG>
  <SISMSG>
    <LDL1002>
      <CodMsg>LDL1002</CodMsg>
      <NumCtrlIF>MARGIN-1</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <ISPBLDL>54641030</ISPBLDL>
      <CNPJEntRespons>54641030000106</CNPJEntRespons>
      <TpAtv>4</TpAtv>
      <TpReq>1</TpReq>
      <Grupo_LDL1002_Atv>
        <TpTitlar>CO</TpTitlar>
        <CodTitlar>258000388</CodTitlar>
        <TpSubTitlar>CL</TpSubTitlar>
        <CodSubTitlar>6</CodSubTitlar>
        <DtVenc>2099-01-01</DtVenc>
        <FinlddCob>1</FinlddCob>
        <NumCtrlReqIF>OFFER-1</NumCtrlReqIF>
        <Grupo_LDL1002_SEL>
          <IdentdTitSEL>950199</IdentdTitSEL>
          <QtdTit>100</QtdTit>
        </Grupo_LDL1002_SEL>
      </Grupo_LDL1002_Atv>
      <DtMovto>2011-10-03</DtMovto>
    </LDL1002>
  </SISMSG>
</DOC>
