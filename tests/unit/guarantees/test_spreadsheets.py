"""CSV as people save it."""

import pytest

from lastro.api.guarantees.v1.business_pb2 import MARKET_SPOT, SIDE_SELL
from lastro.bmf import cells
from lastro.bmf.mistakes import BadFile
from lastro.bmf.sheets import SHEETS, read_sheet

HEADER = "client,market,commodity,series,side,quantity,price\n"
SEMICOLONS = HEADER.replace(",", ";")
BRAZILIAN = "Negócios do dia;;\r\n;;\r\nCliente;MERCADO;Mercadoria;Série;C/V;Qtde;Preço (R$)\r\n\r\n"
BRAZILIAN += "000258-000388-000001; Disponível ;oz1;;v;1.200;R$ 9.480,25\r\n;;;;;;\r\n"


def read(content, kind="trades", mark=None):
    return read_sheet(SHEETS[kind], content.encode() if isinstance(content, str) else content, mark)


def faults(batch):
    return [(fault.line, fault.column) for fault in batch.faults]


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "258-388-1,spot,OZ1,,V,1200,9480.25",
        HEADER + '258-388-1,1,OZ1,,V,"1,200","9,480.25"\n',
        "sep=;\n" + SEMICOLONS + '="258-388-1";spot;OZ1;;V;1200,00;9480,250;\n' + SEMICOLONS,
        "price\tquantity\tside\tseries\tcommodity\tmarket\tclient\n9 480,25\t1200\tsell\t\tOZ1\tSpot\t258-388-1",
        *(BRAZILIAN.encode(encoding) for encoding in ("utf-8-sig", "cp1252", "utf-16")),
    ],
)
def test_every_spelling_gives_the_same_trade(content):
    batch = read(content)
    (row,) = batch.messages()

    assert (batch.faults, batch.warnings, row.client) == ([], [], "258-388-1")
    assert (row.trade.instrument.commodity, row.trade.instrument.market) == ("OZ1", MARKET_SPOT)
    assert (row.trade.side, row.trade.quantity, row.trade.price) == (SIDE_SELL, 1200, "9480.25")


def test_a_number_that_reads_both_ways_is_settled_by_its_file_or_the_user_and_never_guessed():
    doubtful = SEMICOLONS + "258-388-1;spot;OZ1;;C;1;1.234\n"

    assert "'1.234' is ambiguous: it may be 1234 or 1.234" in str(read(doubtful).faults[0])
    assert read(doubtful, mark=cells.COMMA).messages()[0].trade.price == "1234"
    assert read(doubtful + "258-388-1;spot;OZ1;;C;1;9,5").messages()[0].trade.price == "1234"
    assert read(doubtful + "258-388-1;spot;OZ1;;C;1;9.5").messages()[0].trade.price == "1.234"
    assert faults(read(doubtful + "258-388-1;spot;OZ1;;C;1;9.5\n258-388-1;spot;OZ1;;C;1;9,5")) == [(2, "price")]


def test_a_quantity_of_one_point_000_is_never_taken_for_one_contract():
    assert "ambiguous" in str(read(HEADER + "258-388-1,spot,OZ1,,C,1.000,100.50").faults[0])


@pytest.mark.parametrize("cell", ["-1.234,5", "(1.234,50)", "1234,5-", "-R$ 1.234,50"])
def test_negative_amounts(cell):
    assert cells.number(cell, None) == "-1234.5"


@pytest.mark.parametrize("cell", ["NaN", "1.23.4", "12,34,5", "-", "1_000", "--1"])
def test_what_is_no_number(cell):
    with pytest.raises(ValueError, match="expected a number"):
        cells.number(cell, cells.COMMA)


def test_dates_are_iso_or_have_the_day_first():
    assert {cells.day(cell) for cell in ("2004-10-01", "01/10/2004", "1/10/2004 00:00")} == {"2004-10-01"}
    with pytest.raises(ValueError, match="the day comes before the month"):
        cells.day("09/30/2004")


def test_a_date_that_could_have_its_month_first_is_warned_of_unless_the_file_settles_it():
    gold = "client;movement;commodity;quantity;acquired_on\n258-388-1;deposit;OZ1;1;01/10/2004\n"

    assert "01/10/2004 are read with the day first" in read(gold, "gold").warnings[0]
    assert read(gold + "258-388-1;deposit;OZ1;1;30/09/2004", "gold").warnings == []


def test_scientific_notation_is_refused_since_it_hides_digits():
    assert "may have been rounded" in str(read(SEMICOLONS + "258-388-1;spot;OZ1;;C;1;1,23E+11").faults[0])


def test_each_fault_has_its_line_and_column():
    rows = "258-388,spot,OZ1,,X,1,10\n\n258-388-1,swap,OZ1,,C,1.5,\n258-388-1,spot,OZ1,,C,1,10,50\n"

    assert sorted(faults(read("A title\n" + HEADER + rows))) == [
        (3, "client"),
        (3, "side"),
        (5, "market"),
        (5, "price"),
        (5, "quantity"),
        (6, ""),
    ]


def test_a_value_that_its_movement_does_not_take_is_not_dropped_in_silence():
    batch = read("client,movement,amount,cci,notes\n258-388-1,requirement,10,5,x\n258-388-1,gift,,,", "collateral")

    assert faults(batch) == [(2, "cci"), (3, "movement")]
    assert batch.warnings == ["line 1: the column 'notes' is not read"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no header was found"),
        (HEADER, "no rows below the header"),
        (HEADER.replace(",price", "") + "258-388-1,spot,OZ1,,C,1", "line 1, column price: the header lacks"),
        (HEADER.replace("\n", ",preço\n"), "has this column twice"),
        (HEADER + '258-388-1,spot,OZ1,",C,1,1\n258-388-1,spot,OZ1,,C,1,1\n', "line 2: a quote is opened"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
    ],
)
def test_a_file_that_is_no_table_says_why(content, words):
    with pytest.raises(BadFile, match=words):
        read(content)
