<?xml version="1.0" encoding="UTF-8"?>
<?lastro today="2011-10-03" latest="RegOpCaml"?>
<!-- The broker asks for the contract's events. -->
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0046.xsd">
  <BCMSG>
    <IdentdEmissor>33333333</IdentdEmissor>
    <IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist>
    <NUOp>33333333201110030000105</NUOp>
  </BCMSG>
  <SISMSG>
    <CAM0046>
      <CodMsg>CAM0046</CodMsg>
      <NumCtrlCortr>EX-105</NumCtrlCortr>
      <CNPJBaseCortr>33333333</CNPJBaseCortr>
      <TpRet>M</TpRet>
      <RegOpCaml>1</RegOpCaml>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0046>
  </SISMSG>
</DOC>
