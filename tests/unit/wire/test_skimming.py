"""Whatever is skimmed, the codec reads alike and without a fault."""

import random
import re

import pytest

from lastro_rsfn import codec, envelope, parsing, skimming
from lastro_rsfn.served import layouts

DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<DOC xmlns="http://www.bcb.gov.br/MES/CAM0027.xsd">
  <BCMSG><IdentdEmissor>11111111</IdentdEmissor><IdentdDestinatario>00038166</IdentdDestinatario>
    <DomSist>MES01</DomSist><NUOp>11111111201110030000001</NUOp></BCMSG>
  <SISMSG>
    <CAM0027>
      <CodMsg>CAM0027</CodMsg><NumCtrlIF>C 1</NumCtrlIF><CNPJBaseIF>11111111</CNPJBaseIF><RegOpCaml>7</RegOpCaml>
      <DtEvtCAM>2011-10-03</DtEvtCAM><VlrME>10.00</VlrME><CodPaisPagdr_RecbdrExtr>US</CodPaisPagdr_RecbdrExtr>
      <NomPagdr_RecbdrExtr>Acme Inc</NomPagdr_RecbdrExtr><TpRelcVinc>20</TpRelcVinc><TpLiquidRDE>3</TpLiquidRDE>
      <Grupo_CAM0027_EvtRDE>
        <TpEvtRDE>0000</TpEvtRDE><DtSeqEvtRDE>2011-10-03</DtSeqEvtRDE><VlrMoedaRDE>10.00</VlrMoedaRDE>
      </Grupo_CAM0027_EvtRDE>
      <DtMovto>2011-10-03</DtMovto>
    </CAM0027>
  </SISMSG>
</DOC>"""
PIECES = [found[0] for found in re.finditer(r"<(\w+)>[^<]+</\1>|<[^>]+>|[^<]+", DOCUMENT)]
STRAYS = [*"0 -.x&<>\r\t\0\x0bé\"'", "]]>", "&amp;", "<!-- -->", "<USERMSG>a</USERMSG>", "<IdentdContg>1</IdentdContg>"]


def read_in_full(text):
    opened = envelope.read(parsing.parse(text), len(text))
    layout = layouts()[codec.local_name(opened.body)]
    reading = codec.reading_of(opened.body, layout)
    assert not (reading.faults or reading.respelled or opened.is_part) and opened.user_message is None
    return opened.header, opened.namespace, layout, reading.fields


def spoiled(pick):
    pieces = PIECES.copy()
    at, other = pick.randrange(len(pieces)), pick.randrange(len(pieces))
    cut = pick.randrange(len(pieces[at]))
    pieces[at] = pick.choice(
        ["", pieces[other], pieces[at] + pieces[other], pieces[at][:cut] + pick.choice(STRAYS) + pieces[at][cut:]]
    )
    return "".join(pieces)


@pytest.mark.parametrize("text", [DOCUMENT, re.sub(r">\s+<", "><", DOCUMENT), DOCUMENT.replace("\n", "\r\n")])
def test_a_plain_document_is_skimmed(text):
    assert repr(tuple(skimming.skim(text, layouts()))) == repr(read_in_full(text))


def test_a_spoiled_document_is_read_alike_or_left_to_the_codec():
    pick = random.Random(1)
    skimmed = {text: skimming.skim(text, layouts()) for text in (spoiled(pick) for _ in range(4000))}

    taken = {text: tuple(found) for text, found in skimmed.items() if found}

    assert 100 < len(taken) < len(skimmed) / 2
    assert taken == {text: read_in_full(text) for text in taken}
