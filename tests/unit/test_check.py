"""`lastro check` finds every fault, says where it is, and agrees with the gateway and with the schemas."""

import copy
import gc
import re
from datetime import date
from functools import cache
from unittest.mock import MagicMock

import pytest
from lxml import etree

from lastro import samples
from lastro_gateway import markets
from lastro_gateway.desk.intake.admission import Admission, Bounced
from lastro_rsfn import codec, served
from lastro_rsfn.checking.inspection import problems_in
from lastro_rsfn.xsd import schemas
from lastro_world import World, demo_world_text
from tests.unit.test_admission import BOUNCES, PLAIN, SAME_MESSAGE

DEMO = World.parse(demo_world_text())
ROUTES = markets.routes(MagicMock(world=DEMO))
admit = Admission(DEMO, ROUTES).admit
TODAY = date(2011, 10, 3)
DIALECT = """<?xml version="1.0"?>
<SELReqTransfLDL>
  <CodMsg>SEL1023</CodMsg><NumCtrlIF>1</NumCtrlIF><ISPBIF>11111111</ISPBIF><TpTransfLDL>03</TpTransfLDL>
  <NumOpSEL>1</NumOpSEL><CtCed>111100001</CtCed><CtCes>111181901</CtCes><TpDeb_Cred>D</TpDeb_Cred>
  <DtVenc>20990101</DtVenc><PU>900,00</PU><QtdTit>10</QtdTit><ChASEL/><DtMovto>20111003</DtMovto>
</SELReqTransfLDL>"""


def found(document):
    document = document if isinstance(document, bytes) else document.encode()
    return [(one.line, one.column, one.violation.reason.code, one.violation.field) for one in problems_in(document)]


def assert_agrees(document):
    """The gateway stops at its first fault, or else gives all the bad values. Returns whether it had any."""
    verdict, offline = admit(document), [problem.violation for problem in problems_in(document)]
    if not isinstance(verdict, Bounced):
        assert offline == verdict.faults, document
    elif not re.search("listed in the world file|it needs the role|54641030", str(verdict.refusal)):
        assert verdict.refusal.violations[0] in offline, document
    return bool(offline)


@cache
def schema_of(code):
    return etree.XMLSchema(etree.fromstring(schemas.schema(code).encode()))


def test_the_table_of_served_messages_is_the_gateways():
    assert {route.layout.code: route.layout for route in ROUTES} == {
        c: one.layout for c, one in served.REQUESTS.items()
    }
    assert set(served.layouts()) == {code for code in served.names() if not code.endswith("E")}


@pytest.mark.parametrize("way", SAME_MESSAGE)
def test_a_message_is_clean_however_it_is_written(way):
    assert found(SAME_MESSAGE[way]) == []


def test_each_fault_of_transmission_is_found_in_the_gateways_words():
    for document, _, words in BOUNCES:
        if words != "CAM0021R1":  # a reply is checked as a reply
            assert_agrees(document if isinstance(document, bytes) else document.encode())


def damaged(document):
    """The document with each element of it in turn removed, doubled, moved, renamed and given bad values."""
    root = etree.fromstring(document.encode())
    damages = (
        lambda one: one.getparent().remove(one),
        lambda one: one.addnext(copy.deepcopy(one)),
        lambda one: one.getparent().insert(0, one),
        lambda one: setattr(one, "tag", one.tag + "x"),
        lambda one: setattr(one, "tag", "{urn:other}" + codec.local_name(one)),
        *(lambda one, text=text: setattr(one, "text", text) for text in ("", "-1.005", "€", "2011-02-30", "A" * 60)),
    )
    for place in range(1, len(list(root.iter()))):
        for damage in damages:
            twin = copy.deepcopy(root)
            damage(list(twin.iter())[place])
            yield twin


def test_the_gateway_and_the_check_agree_on_the_older_dialect():
    assert found(DIALECT) == []
    assert found(DIALECT.replace("900,00", "900.00")) == [(5, 28, "EGEN0079", "PU")]
    assert sum(assert_agrees(etree.tostring(root)) for root in damaged(DIALECT)) > 50


def place_of(mark, text):
    before = text[: text.index(mark)]
    return before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1


@pytest.mark.parametrize("encode", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-16")])
def test_every_fault_is_given_with_its_line_and_column(encode):
    text = PLAIN.replace("MES01", "SPB01").replace("100000.00", "1,00").replace("<TpPessoaCli>J</TpPessoaCli>", "")
    text = text.replace("<DtMovto>", "<!-- <é> --><Cor><![CDATA[<a>]]></Cor><PercACC>1</PercACC><DtMovto>")

    assert found(encode(text)) == [
        (*place_of("<DomSist", text), "EGEN0036", "DomSist"),
        (*place_of("<VlrME", text), "EGEN0043", "VlrME"),
        (*place_of("<Grupo_CAM0021_CliComCadRFB", text), "EGEN0017", "CliComCadRFB.TpPessoaCli"),
        (*place_of("<Cor", text), "EGEN0018", "Cor"),
        (*place_of("<PercACC", text), "EGEN0043", "PercACC"),
    ]


@pytest.mark.parametrize(
    ("text", "encoding", "mark", "code"),
    [
        (PLAIN.encode("ascii", "ignore").decode().replace("Mesa", "Mésa"), "latin-1", "é", "EGEN0001"),
        (PLAIN.replace("USD<", "U\x01D<"), "utf-8", "\x01", "EGEN0061"),
        (PLAIN.replace("<DOC ", "<!DOCTYPE DOC><DOC "), "utf-8", "<!DOCTYPE", "EGEN0001"),
        (PLAIN.replace("USD<", "U & D<"), "utf-8", " D<", "EGEN0001"),
        (PLAIN.replace("<DtMovto>", " " * 30_000 + "<DtMovto>"), "utf-8", "<SISMSG", "EGEN0086"),
    ],
    ids=range(5),
)
def test_a_fault_that_stops_the_reading_has_its_place_too(text, encoding, mark, code):
    assert found(text.encode(encoding)) == [(*place_of(mark, text), code, "")]


def test_an_oversized_body_in_a_broken_envelope_is_not_gone_through():
    assert found(f"<DOC><SISMSG><CAM0021>{'<a/>' * 8_000}</CAM0021></SISMSG></DOC>") == [(1, 1, "EGEN0002", "")]


def test_a_document_is_not_kept_once_it_is_checked():
    def elements_alive():
        return sum(type(one) is etree._Element for one in gc.get_objects())

    gc.collect()
    before = elements_alive()

    assert [found(PLAIN) for _ in range(3)] == [[]] * 3 and elements_alive() <= before


@pytest.mark.parametrize("world", [DEMO, World.parse("")], ids=["demo", "empty"])
def test_every_sample_passes_the_check_and_its_schema_whatever_the_world_lacks(world):
    for code in samples.codes():
        document = samples.compose(code, world, TODAY).xml.encode()
        assert found(document) == [], code
        schema_of(code).assertValid(etree.fromstring(document))


def test_a_sealed_file_is_told_what_opens_it():
    (problem,) = problems_in(bytes.fromhex("024c0300000002020203") + bytes(700))

    assert "lastro unseal" in problem.violation.words
