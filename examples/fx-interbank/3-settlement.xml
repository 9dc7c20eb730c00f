<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="RegOpCaml"?>
<!-- The buyer settles its side. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0016.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000203</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0016>
      <CodMsg>CAM0016</CodMsg>
      <NumCtrlIF>EX-203</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <RegOpCaml>1</RegOpCaml>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0016>
  </SISMSG>
</DOC>
