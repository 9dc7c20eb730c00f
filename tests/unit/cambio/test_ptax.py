"""The PTAX closing file."""

from datetime import date
from decimal import Decimal

import pytest

from lastro.cli import ptax
from lastro.cli.ptax import Quote

EURO = "03/10/2011;978;B;EUR;2,4843;2,4861;1,3403;1,3407"
YEN = "03/10/2011;470;A;JPY;0,0240;0,0241;76,95;76,98"
QUOTES = [
    Quote("EUR", date(2011, 10, 3), dollars=Decimal("1.3403"), units=Decimal(1)),
    Quote("JPY", date(2011, 10, 3), dollars=Decimal(1), units=Decimal("76.98")),
]
FILE = f"{EURO}\r\n{YEN}\r\n"


@pytest.mark.parametrize(
    "content",
    [
        FILE.encode(),
        FILE.encode("utf-16"),
        FILE.replace("03/10/2011", "03102011").encode("utf-8-sig"),
        FILE.replace("03/10/2011", "3102011").encode(),
        FILE.replace(";", "\t").encode(),
        f"Cotações\n\nData;Cód;Tipo;Moeda\n{EURO};;\n;;;\n {YEN} \n{EURO}".encode("cp1252"),
    ],
)
def test_type_a_is_units_for_a_dollar_and_type_b_dollars_for_a_unit(content):
    assert ptax.read(content) == QUOTES


def test_the_files_sdr_is_xdr():
    assert ptax.read(EURO.replace("EUR", "SDR").encode())[0].currency == "XDR"


def test_a_file_from_olinda_is_told_which_to_import():
    content = 'cotacaoCompra,cotacaoVenda,dataHoraCotacao\n"1,8536","1,8544",2011-09-30 13:05:01.0\n'

    with pytest.raises(ptax.PtaxError, match=r"Olinda.*closing file"):
        ptax.read(content.encode())


def test_points_part_thousands():
    assert ptax.read(YEN.replace("76,98", "8.823,50").encode())[0].units == Decimal("8823.50")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("03/10", "31/09", "'31/09/2011' is not a date"),
        (";A;", ";C;", "neither A nor B"),
        ("JPY", "J1", "not three letters"),
        ("76,98", "76.980", "decimal comma"),
        ("76,98", "-76,98", "decimal comma"),
        ("76,98", "0,00", "the parity of JPY is zero"),
        (";76,98", "", "expected 8 columns"),
        ("JPY", "EUR", "an earlier line gives EUR another parity"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, words):
    with pytest.raises(ptax.PtaxError, match=f"line 2: .*{words}"):
        ptax.read(f"{EURO}\n{YEN.replace(old, new)}".encode())


@pytest.mark.parametrize(("content", "words"), [(b"", "no rates"), (b"\xff\xfe\x00", "not CSV text")])
def test_a_file_without_rates_is_refused(content, words):
    with pytest.raises(ptax.PtaxError, match=words):
        ptax.read(content)
