"""What a direct call to a service stores has not passed the wire's checks, and may end up in a participant's XML."""

import pytest
from lxml import etree

from lastro_rsfn import envelope
from lastro_rsfn.served import layouts


@pytest.mark.parametrize(
    ("given", "read"),
    [("</NUOp><a>&", "</NUOp><a>&"), ("a\0b\x1b\ufffe", "a?b??"), ("漢", "?"), ("ação\r", "ação\r")],
)
def test_any_text_makes_a_well_formed_message_in_the_character_set(given, read):
    header = envelope.Header("00038166", "11111111", "SPB01", "</NUOp>&")
    fields = {"ISPBEmissor": "00038166", "ISPBDestinatario": "11111111", "MsgECO": given}

    (document,) = envelope.write_in_parts(header, layouts()["GEN0001"], fields, None)

    root = etree.fromstring(document.encode())
    assert (root.findtext(".//{*}NUOp"), root.findtext(".//{*}MsgECO")) == ("</NUOp>&", read)
