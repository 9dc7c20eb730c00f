"""Reading documents as systems write them, and every fault that earns a GEN0004."""

import codecs
import re
import unicodedata

import pytest

from lastro_gateway.desk.intake.admission import Admission, Admitted, Bounced
from lastro_gateway.desk.routes import Route
from lastro_gateway.desk.security.checks import addressing_of
from lastro_rsfn import codec
from lastro_rsfn.layouts.cambio import CAM0021
from lastro_world import World, demo_world_text
from tests.support.system import ROOT

PLAIN = (ROOT / "examples/fx/1-contract.xml").read_text("utf-8")
LATIN_1 = PLAIN.replace("UTF-8", "ISO-8859-1")
NUOP = "11111111201110030000001"
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
ROUTE = Route(CAM0021, handle=None)
admit = Admission(World.parse(demo_world_text()), [ROUTE]).admit


def without(tag):
    return re.sub(rf"<{tag}>.*?</{tag}>", "", PLAIN, flags=re.DOTALL)


def before(tag, xml):
    return PLAIN.replace(f"<{tag}>", f"{xml}<{tag}>")


def sequence(number, more):
    return before("DomSist", f"<Grupo_Seq><NumSeq>{number}</NumSeq><IndrCont>{more}</IndrCont></Grupo_Seq>")


SAME_MESSAGE = {
    "UTF-16BE declared as UTF-8": PLAIN.encode("utf-16-be"),
    "UTF-16LE": PLAIN.encode("utf-16-le"),
    "UTF-16BE with a BOM": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    "UTF-16LE with a BOM and padding": codecs.BOM_UTF16_LE + PLAIN.encode("utf-16-le") + bytes(8),
    "UTF-16BE with odd padding": PLAIN.encode("utf-16-be") + bytes(7),
    "UTF-8 with a BOM and padding": PLAIN.encode("utf-8-sig") + bytes(3),
    "UTF-8 declared as UTF-16": PLAIN.replace("UTF-8", "UTF-16").encode(),
    "UTF-8 with a BOM declared as Latin-1": LATIN_1.encode("utf-8-sig"),
    "Latin-1": LATIN_1.encode("latin-1"),
    "no declaration": PLAIN.partition("\n")[2].encode(),
    "CRLF": PLAIN.replace("\n", "\r\n").encode(),
    "one line": re.sub(r">\s+<", "><", PLAIN).encode(),
    "prefixes": re.sub(r"<(/?)(?=\w)", r"<\1ns2:", PLAIN).replace("xmlns=", "xmlns:ns2=").encode(),
    "comments, CDATA and references": PLAIN.replace("USD<", "U<!-- x --><![CDATA[S]]>&#68;<").encode(),
    "a schema location": PLAIN.replace("<DOC ", f'<DOC {XSI} xsi:schemaLocation="a b" ').encode(),
    "blanks around a number and a date": PLAIN.replace("</VlrME", "\n</VlrME").replace("</DtM", " </DtM").encode(),
    "a sequence group for one part": sequence(1, "N").encode(),
}


@pytest.mark.parametrize("way", SAME_MESSAGE)
def test_a_message_reads_the_same_however_it_is_written(way):
    plain, written = admit(PLAIN.encode()), admit(SAME_MESSAGE[way])

    assert isinstance(written, Admitted), written.refusal
    assert (written.fields, written.digest, written.faults) == (plain.fields, plain.digest, [])
    assert written.fields["TxtOtrEspecc"].startswith("Empréstimo")


FOREIGNER = "<Grupo_CAM0021_CliSemCadRFB><IdentdPessoaCli>1</IdentdPessoaCli><CodPaisEmsIdentdPessoaCli>AR"
FOREIGNER += "</CodPaisEmsIdentdPessoaCli><NomCli>A</NomCli></Grupo_CAM0021_CliSemCadRFB>"
BOUNCES = [
    ("", "EGEN0001", ""),
    (PLAIN[:-10], "EGEN0001", "line"),
    (PLAIN.encode("latin-1"), "EGEN0001", "ISO-8859-1"),
    (PLAIN.replace("<DOC ", '<!DOCTYPE DOC [<!ENTITY a "b">]><DOC '), "EGEN0001", "DTD"),
    (PLAIN.replace("USD<", "&usd;<"), "EGEN0001", "usd"),
    ("<a>" * 5000 + "</a>" * 5000, "EGEN0001", ""),
    (b"--a\r\nContent-Disposition: form-data\r\n\r\n" + PLAIN.encode("utf-16"), "EGEN0001", "--data-binary"),
    ("\n" + PLAIN, "EGEN0001", "nothing may come before"),
    ("<!-- a -->" + PLAIN, "EGEN0001", "nothing may come before"),
    (PLAIN.replace('version="1.0" ', ""), "EGEN0001", "version"),
    (PLAIN + "\x1a", "EGEN0061", r"U\+001A"),
    (without("IdentdEmissor"), "EGEN0004", ""),
    (PLAIN.replace(">00038166<", "><"), "EGEN0008", ""),
    (without("NUOp"), "EGEN0010", ""),
    (without("CodMsg"), "EGEN0014", ""),
    (PLAIN.replace(NUOP, "11111111111003999999999"), "EGEN0013", "AAAAMMDD"),
    (PLAIN.replace("<CodMsg>CAM0021", "<CodMsg>contract"), "EGEN0015", "CodMsg"),
    (PLAIN.replace("CAM0021>", "CAM0021R3>"), "EGEN0015", "CAM0021R3"),
    (PLAIN.replace("<DOC xmlns", "<a:DOC xmlns:a").replace("</DOC", "</a:DOC"), "EGEN0035", "elementFormDefault"),
    (PLAIN.replace("<VlrME>", '<VlrME xmlns="">'), "EGEN0035", "VlrME.*elementFormDefault"),
    (PLAIN.replace("<VlrME>", f'<VlrME {XSI} xsi:nil="false">'), "EGEN0043", "VlrME.*nil.*leave out"),
    (PLAIN.replace("<VlrME>", '<VlrME CodErro="ECAM0001">'), "EGEN0043", "VlrME.*CodErro"),
    (PLAIN.replace("<DOC ", '<DOC version="5.11" '), "EGEN0043", "DOC.*version"),
    (PLAIN.replace("<SISMSG>", "<SISMSG>x"), "EGEN0043", "SISMSG holds text"),
    (before("SISMSG", "x"), "EGEN0043", "DOC holds text"),
    (PLAIN.replace("Mesa 4", "<a/>"), "EGEN0043", "USERMSG.*CDATA"),
    (PLAIN.replace("USD<", "USD <"), "EGEN0043", "CodMoedaISO.*remove those around"),
    (PLAIN.replace("100000.00", "100\xa0000.00"), "EGEN0043", "VlrME.*no-break space"),
    (PLAIN.replace("100000.00", "100000,00"), "EGEN0043", "VlrME.*comma"),
    (PLAIN.replace("100000.00", "1E+5"), "EGEN0043", "VlrME.*exponent"),
    (PLAIN.replace("100000.00", ""), "EGEN0043", "VlrME.*leave out"),
    (PLAIN.replace("100000.00", "0.001"), "EGEN0043", "VlrME.*2 places"),
    (PLAIN.replace("<DtMovto>2011-10-03", "<DtMovto>2011-02-29"), "EGEN0043", "DtMovto.*no such date"),
    (sequence(1, "X"), "EGEN0047", ""),
    (unicodedata.normalize("NFD", PLAIN), "EGEN0061", "TxtOtrEspecc.*NFC"),
    (before("DomSist", "<IdentdContg>11111111</IdentdContg>"), "EGEN0084", "IdentdContg"),
    (PLAIN + " " * 2**22, "EGEN0085", "document"),
    (PLAIN.replace("CAM0021", "STR0043"), "EGEN0154", "STR0043"),
    (without("BCMSG"), "EGEN0002", ""),
    (without("SISMSG"), "EGEN0003", ""),
    (PLAIN.replace("11111111", "98765432"), "EGEN0005", "IdentdEmissor"),
    (PLAIN.replace("11111111", "33333333"), "EGEN0006", "fx_bank"),
    (PLAIN.replace("CAM0021>", "CAM0021R1>"), "EGEN0006", "CAM0021R1"),
    (PLAIN.replace("00038166", "00038121"), "EGEN0009", "00038166"),
    (PLAIN.replace(NUOP, "2" * 8 + NUOP[8:]), "EGEN0012", "NUOp"),
    (PLAIN.replace(NUOP, NUOP[:-1]), "EGEN0013", "NUOp"),
    (PLAIN.replace(NUOP, "11111111201399990000001"), "EGEN0013", "NUOp"),
    (PLAIN.replace("CAM0021", "CAM9999"), "EGEN0015", "CAM9999"),
    (without("VlrMN"), "EGEN0017", "VlrMN"),
    (without("TpPessoaCli"), "EGEN0017", "CliComCadRFB.TpPessoaCli"),
    (without("Grupo_CAM0021_CliComCadRFB"), "EGEN0017", "CliSemCadRFB"),
    (without("DomSist"), "EGEN0017", "DomSist"),
    (before("DtMovto", "<Cor>azul</Cor>"), "EGEN0018", "Cor"),
    (PLAIN.replace("USD<", "<b>USD</b><"), "EGEN0018", "CodMoedaISO.b"),
    (PLAIN.replace("/MES/", "/SPB/"), "EGEN0035", "/MES/CAM0021.xsd"),
    (PLAIN.replace("MES01", "SPB01"), "EGEN0036", "MES01"),
    (before("VlrME", "<VlrME>1</VlrME>"), "EGEN0043", "only once"),
    (before("DtMovto", "<PercACC>1</PercACC>"), "EGEN0043", "must come before"),
    (before("CodFatoNatu", FOREIGNER), "EGEN0043", "excludes"),
    (before("DtMovto", "loose"), "EGEN0043", "text outside"),
    (PLAIN.replace("<CodMsg>CAM0021", "<CodMsg>CAM0027"), "EGEN0043", "CodMsg"),
    (sequence(1, "S"), "EGEN0044", ""),
    (sequence(0, "N"), "EGEN0045", ""),
    (PLAIN.replace("Empréstimo", "&#x20AC;"), "EGEN0061", r"TxtOtrEspecc.*U\+20AC"),
    (PLAIN.replace("Empréstimo", "\x01"), "EGEN0061", r"U\+0001"),
    (before("DtMovto", " " * 30_000), "EGEN0086", "SISMSG"),
    (PLAIN.replace("Mesa 4", "x" * 2**20), "EGEN0082", "USERMSG"),
    (PLAIN.replace("<CNPJBaseIF>11111111", "<CNPJBaseIF>22222222"), "EGEN0153", "CNPJBaseIF"),
    (PLAIN.replace("CAM0021", "CAM0058"), "EGEN0154", "CAM0058"),
]


@pytest.mark.parametrize(("document", "code", "words"), BOUNCES, ids=[code for _, code, _ in BOUNCES])
def test_a_fault_of_transmission_is_bounced_with_its_cause(document, code, words):
    bounced = admit(document if isinstance(document, bytes) else document.encode())

    assert isinstance(bounced, Bounced)
    assert re.search(f"^{code}.*{words}", str(bounced.refusal))


SAME_ENVELOPE = {
    "a namespace on each tag": re.sub(r"<(\w+)>", r'<\1 xmlns="http://www.bcb.gov.br/MES/CAM0021.xsd">', PLAIN),
    "no namespace on each tag": re.sub(r"<(\w+)>", r'<\1 xmlns="">', PLAIN),
    "CDATA": re.sub(r">(\w+)<", r"><![CDATA[\1]]><", PLAIN),
    "references": PLAIN.replace(">MES01", ">&#77;ES01").replace(">1111", ">&#49;111"),
    "comments in values": re.sub(r">(\w)(\w+)<", r">\1<!-- -->\2<", PLAIN),
    "other values in comments": re.sub(r"<(\w+)>", r"<!-- <\1>GEN0004</\1> --><\1>", PLAIN),
    "the same, and broken": re.sub(r"<(\w+)>", r"<!-- <\1>GEN0004</\1> --><\1>", PLAIN)[:-3],
    "a long preamble": PLAIN.replace("<DOC ", f"<!-- {'<SELReqTransfLDL> ' * 999} --><DOC "),
    "a comment at the very start": "<!-- <DomSist>SPB01</DomSist> -->" + PLAIN.partition("\n")[2],
    "a broken declaration": PLAIN.replace("?>", ">"),
}


@pytest.mark.parametrize("way", SAME_ENVELOPE)
def test_an_answer_is_addressed_the_same_however_the_envelope_is_written(way):
    bounced = admit(SAME_ENVELOPE[way], known_sender="22222222")

    assert addressing_of(bounced) == ("CAM0021", "11111111", "00038166", "MES01")
    assert (bounced.nuop, bounced.is_answered, bounced.in_dialect) == (NUOP, True, False)


def test_what_usermsg_quotes_is_not_the_envelope():
    quoting = without("IdentdEmissor").replace("Mesa 4", "<![CDATA[<IdentdEmissor>22222222</IdentdEmissor>]]>")

    assert admit(quoting).sender == ""


def test_bad_values_are_marked_in_the_request_sent_back():
    message = admit(PLAIN.replace("100000.00", " -1").replace(">J<", ">X<").replace(">USD<", ">U&amp;D<"))
    codes = {fault.field: fault.reason.code for fault in message.faults}

    marked = codec.write_refused(message.body, CAM0021, codes)

    assert marked.startswith("<CAM0021><CodMsg>CAM0021E</CodMsg>")
    assert re.findall(r'<(\w+) CodErro="(\w+)">([^<]*)', marked) == [
        ("CodMoedaISO", "EGEN0023", "U&amp;D"),
        ("VlrME", "EGEN0023", " -1"),
        ("TpPessoaCli", "EGEN0023", "X"),
    ]


@pytest.mark.parametrize("content", ["", " olá €\n", "<![CDATA[<a>&</a>]]>", "a &lt; b"])
def test_usermsg_is_kept_as_it_came(content):
    kept = admit(PLAIN.replace("Mesa 4", content)).envelope.user_message
    assert kept == content
