<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="RegOpCaml"?>
<!-- The seller confirms, and both positions move. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0010.xsd">
  <BCMSG>
    <IdentdEmissor>22222222</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>22222222201110030000202</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0010>
      <CodMsg>CAM0010</CodMsg>
      <NumCtrlIF>EX-202</NumCtrlIF>
      <CNPJBaseIF>22222222</CNPJBaseIF>
      <RegOpCaml>1</RegOpCaml>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0010>
  </SISMSG>
</DOC>
