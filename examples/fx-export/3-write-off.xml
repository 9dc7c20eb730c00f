<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="RegOpCaml"?>
<!-- The bank writes off part of it, which reduces its position. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0028.xsd">
  <BCMSG>
    <IdentdEmissor>11111111</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>11111111201110030000103</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0028>
      <CodMsg>CAM0028</CodMsg>
      <NumCtrlIF>EX-103</NumCtrlIF>
      <CNPJBaseIF>11111111</CNPJBaseIF>
      <RegOpCaml>1</RegOpCaml>
      <VlrME>20000.00</VlrME>
      <DtEvtCAM>2011-10-03</DtEvtCAM>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0028>
  </SISMSG>
</DOC>
