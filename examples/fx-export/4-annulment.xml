<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="RegOpCaml"?>
<!-- The write-off was a mistake. Annulling it brings the position back. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0034.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000104</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0034>
      <CodMsg>CAM0034</CodMsg>
      <NumCtrlIF>EX-104</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <RegOpCaml>1</RegOpCaml>
      <NumSeqEvtCAMOr>2</NumSeqEvtCAMOr>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0034>
  </SISMSG>
</DOC>
