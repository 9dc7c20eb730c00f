<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="NumSeqEdic"?>
<!-- The bank confirms it, giving only the field that it changes. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0023.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000102</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0023>
      <CodMsg>CAM0023</CodMsg>
      <NumCtrlIF>EX-102</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <CNPJBaseCortr>33333333</CNPJBaseCortr>
      <NumSeqEdic>1</NumSeqEdic>
      <CodFatoNatu>10124</CodFatoNatu>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0023>
  </SISMSG>
</DOC>
