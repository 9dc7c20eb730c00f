<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="RegOpCaml"?>
<!-- The bank settles the whole contract against the ROF. The money is new, so the event type is 0000. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0027.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000002</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0027>
      <CodMsg>CAM0027</CodMsg>
      <NumCtrlIF>LOAN-2</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <RegOpCaml>1</RegOpCaml>
      <DtEvtCAM>2011-10-03</DtEvtCAM>
      <VlrME>100000.00</VlrME>
      <CodPaisPagdr_RecbdrExtr>US</CodPaisPagdr_RecbdrExtr>
      <NomPagdr_RecbdrExtr>Example Lending Inc</NomPagdr_RecbdrExtr>
      <TpRelcVinc>20</TpRelcVinc>
      <TpLiquidRDE>3</TpLiquidRDE>
      <Grupo_CAM0027_EvtRDE>
        <TpEvtRDE>0000</TpEvtRDE>
        <DtSeqEvtRDE>2011-10-03</DtSeqEvtRDE>
        <VlrMoedaRDE>100000.00</VlrMoedaRDE>
      </Grupo_CAM0027_EvtRDE>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0027>
  </SISMSG>
</DOC>
