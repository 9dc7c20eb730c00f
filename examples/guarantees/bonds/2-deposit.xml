<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="NumCtrlActeLDLOr:NumCtrlActeLDL"?>
<!-- It deposits them, and they move in Selic to the clearing house's guarantee account. -->
<DOC xmlns="http://www.bcb.gov.br/SPB/LDL1003.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>54641030</IdentdDestinatario>
    <DomSist>SPB01</DomSist>
    <NUOp>11111111201110030002002</NUOp>
  </BCMSG>
  <SISMSG>
    <LDL1003>
      <CodMsg>LDL1003</CodMsg>
      <NumCtrlIF>MARGIN-2</NumCtrlIF>
      <ISPBIF>11111111</ISPBIF>
      <ISPBLDL>54641030</ISPBLDL>
      <CNPJEntRespons>54641030000106</CNPJEntRespons>
      <TpAtv>4</TpAtv>
      <TpReq>1</TpReq>
      <Grupo_LDL1003_Atv>
        <NumCtrlReqIFOr>OFFER-1</NumCtrlReqIFOr>
        <NumCtrlActeLDLOr>GAR20111003000000002</NumCtrlActeLDLOr>
        <Grupo_LDL1003_SEL>
          <CtCed>111100001</CtCed>
          <CtCes>920093904</CtCes>
          <PU>857.73150000</PU>
        </Grupo_LDL1003_SEL>
      </Grupo_LDL1003_Atv>
      <DtMovto>2011-10-03</DtMovto>
    </LDL1003>
  </SISMSG>
</DOC>
