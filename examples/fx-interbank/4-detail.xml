<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="RegOpCaml"?>
<!-- The buyer asks for the deal as it stands. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0044.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000204</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0044>
      <CodMsg>CAM0044</CodMsg>
      <NumCtrlIF>EX-204</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <RegOpCaml>1</RegOpCaml>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0044>
  </SISMSG>
</DOC>
