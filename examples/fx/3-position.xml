<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03"?>
<!-- The bank asks for its position in every currency. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0050.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000003</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0050>
      <CodMsg>CAM0050</CodMsg>
      <NumCtrlIF>LOAN-3</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0050>
  </SISMSG>
</DOC>
