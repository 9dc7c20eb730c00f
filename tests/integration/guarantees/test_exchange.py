"""The exchange's own price files. Real ones are checked too, where they are at hand."""

import csv
from datetime import date
from decimal import Decimal

import pytest

from lastro.api.guarantees.v1.common_pb2 import Scope
from lastro.api.guarantees.v1.settlement_pb2 import ListStatementsRequest
from lastro.bmf.layouts import BULLETIN
from lastro.bmf.sheets import SHEETS, read_sheet
from lastro_market import calendar
from lastro_market.errors.general import Fault
from tests.integration.guarantees.desk import FIRST, PRICES, TRADES, Desk
from tests.support.refusals import refused
from tests.support.system import ROOT

MONDAY = date(2004, 10, 4)
FOLDER = ROOT.parent / "shared/reference/exchange"
real = pytest.mark.skipif(not FOLDER.exists(), reason="the exchange's files are not in ../shared")
TABLE = "Mercadoria;Vct;Preço de Ajuste Anterior;Preço de Ajuste Atual;Variação;Valor do Ajuste por Contrato (R$)"


def line(ticker, previous, price, published, size, **others):
    record = {"date": MONDAY, "commodity": ticker[:3], "series": ticker[3:], "market": "2", "open_contracts": 5}
    record |= {"previous": Decimal(previous) * 100, "price": Decimal(price) * 100, "price_places": 2}
    text = BULLETIN.write(record | {"adjustment": Decimal(published), "size": Decimal(size)} | others)
    return f"{text[:19]}PR{text[21:25]}*{text[26:]}"


def carry(desk, ticker, quantity, price):
    side = "C" if quantity > 0 else "V"
    desk.load("trades", "client,ticker,side,quantity,price", f"1-1-1,{ticker},{side},{abs(quantity)},{price}")
    desk.load("prices", "ticker,price", f"{ticker},{price}")
    assert desk.advance() == []


@pytest.mark.parametrize(
    ("ticker", "stood_at", "quoted", "expected"),
    [
        ("WDOF05", "2900.00", ("2900.00", "2890.50", "95.00", 10), -95),
        ("DOLF05", "145000.00", ("2900.00", "2890.50", "475.00", 50), -475),  # the world has it in reais a contract
        ("DI1F05", "96000.00", ("96057.00", "96050.00", "7.00", 1), -7),
        ("ICFH05", "80.00", ("80.00", "81.15", "327.62", 100), Decimal("327.62")),
    ],
)
def test_a_carried_position_gets_the_published_value_with_the_sign_of_the_move(
    desk, ticker, stood_at, quoted, expected
):
    carry(desk, ticker, -3, stood_at)
    desk.load("prices", line(ticker, *quoted))

    assert desk.figures()[0] == -3 * expected


def test_the_days_trades_in_dollars_get_the_reais_a_point_of_the_bulletin(desk):
    desk.advance()
    desk.load("trades", TRADES, "1-1-1,future,ICF,H05,C,10,80.15", "1-1-2,option_future,ICF,HA01,C,1,2.00")
    desk.load("prices", line("ICFH05", "80.00", "81.15", "327.62", 100, dollar=Decimal("2.8489")))

    assert (desk.figures()[0], desk.figures("1-1-2")[2]) == (Decimal("2848.90"), Decimal("-569.78"))


def test_a_bulletin_of_another_day_is_refused(desk):
    with refused(Fault.WRONG_DAY):
        desk.load("prices", line("WDOF05", 1, 2, 10, 10))


def test_a_future_ends_on_the_day_that_the_bulletin_gives(desk):
    carry(desk, "WDOV04", 1, "2900.00")
    desk.load("prices", line("WDOV04", 2900, 2800, 1000, 10, maturity=MONDAY))

    assert (desk.figures(), desk.advance(), desk.exports()["positions"]) == ((-1000, 0, 0, Decimal("3.80")), [], b"")


def test_the_table_of_adjustments_names_each_commodity_once_and_implies_a_points_worth(desk):
    carry(desk, "ICFK05", 1, "90.00")
    desk.load("trades", TRADES, "1-1-2,future,ICF,K05,V,1,90.00")
    rows = "CCM - Milho;H05;1.020,00;1.021,00;1,00;450,00", "ICF - Café;H05;80,00;81,15;1,15;327,62"
    receipt = desk.load("prices", TABLE, *rows, ";K05;90,00;83,00;-7,00;1.994,23", ";N05;-;-;-;-", "Fonte: a bolsa")

    assert (desk.figures()[0], desk.figures("1-1-2")[0]) == (Decimal("-1994.23"), Decimal("1994.23"))
    assert (receipt.rows, receipt.skipped) == (2, 2)
    assert receipt.warnings == ["skipped 1 row of commodities that the world lacks: CCM", "skipped 1 row with no price"]


def test_nothing_in_the_row_of_a_commodity_that_the_world_lacks_refuses_a_list(desk):
    receipt = desk.load("prices", PRICES, "2,DOL,F05,2900,", "2,FRC,F05,-1.25,", "2,BITCOIN,F05,3,")

    assert (receipt.rows, receipt.warnings) == (1, ["skipped 2 rows of commodities that the world lacks: BITCOIN, FRC"])
    with refused(Fault.BAD_CONTENT, "rows[0].price"):
        desk.load("prices", PRICES, "2,DOL,F05,-1.25,")


def test_points_are_never_taken_for_reais_a_contract(desk):
    desk.load("trades", TRADES, "1-1-1,future,DOL,F05,C,1,145000")
    still = desk.load("prices", TABLE, "DOL - Dólar;F05;2.900,00;2.900,00;0,00;0,00")
    assert (still.skipped, desk.figures()[0]) == (1, 0)

    moved = desk.load("prices", TABLE, "DOL - Dólar;F05;2.900,00;2.901,00;1,00;50,00")
    assert "no multiplier for DOL" in moved.warnings[0] and desk.figures()[0] == 50


def test_closing_warns_of_each_open_future_with_no_price_and_what_it_missed_is_not_lost(desk):
    desk.load("trades", TRADES, *(f"1-1-{n},future,WDO,{series},C,1,2900" for n in (1, 2) for series in ("F05", "G05")))
    desk.load("prices", PRICES, "future,WDO,G05,2900,")

    whose = "so it was not adjusted for 1-1-1 and 1 other client"
    assert desk.advance() == [f"WDO F05 had no settlement price on {FIRST}, {whose}"]
    desk.load("prices", line("WDOF05", 2910, 2911, 10, 10))
    assert desk.figures()[0] == 110
    assert desk.advance(date(2004, 10, 6)) == [
        f"WDO F05 had no settlement price on 2004-10-05, {whose}",
        f"WDO G05 had no settlement price from {MONDAY} to 2004-10-05, {whose}",
    ]


def test_a_position_that_stands_at_the_previous_price_missed_nothing(desk):
    desk.load("trades", TRADES, "1-1-1,future,ICF,H05,C,10,80")
    desk.advance()
    desk.load("prices", line("ICFH05", "80.00", "81.15", "327.62", 100, dollar=Decimal("2.8489")))

    assert desk.figures()[0] == Decimal("3276.20")


def adjustments_by(content, day, futures, folder):
    """Carry a contract of each future into a day, as half of the commodities' prices are in points."""
    codes = sorted({code for code, _ in futures})
    world = "".join(f'[[commodity]]\ncode = "{one}"\n' + 'multiplier = "1"\n' * (n % 2) for n, one in enumerate(codes))
    with Desk(folder, f'{world}[[client]]\ncode = "1-1-1"\nname = "Ana"', calendar.previous_business_day(day)) as desk:
        desk.load("trades", TRADES, *(f"1-1-1,2,{code},{series},C,1,100" for code, series in futures))
        desk.load("prices", PRICES, *(f"2,{code},{series},100," for code, series in futures))
        desk.advance()
        desk.send(read_sheet(SHEETS["prices"], content))
        (statement,) = desk.unary_unary("ListStatements")(ListStatementsRequest(scope=Scope())).statements
    return dict.fromkeys(futures, 0) | {(one.commodity, one.series): Decimal(one.amount) for one in statement.lines}


@real
@pytest.mark.parametrize("day", [date(2015, 1, 2), date(2015, 9, 25)], ids=str)
def test_every_open_future_of_a_real_bulletin_comes_out_at_the_exchanges_figure(tmp_path, day):
    content = (FOLDER / f"BD_Final-{day}.txt").read_bytes()
    published = {
        (text[21:24], text[26:30].strip()): Decimal(text[260:273]) / (100 if text[231:244] > text[246:259] else -100)
        for text in content.decode().splitlines()
        if text[24] == "2" and int(text[96:104])
    }

    assert len(published) > 150
    assert adjustments_by(content, day, published, tmp_path) == published


@real
def test_every_future_of_a_real_table_comes_out_at_the_exchanges_figure(tmp_path):
    content, code, published = (FOLDER / "ajustes-2025-02-13.csv").read_bytes(), "", {}
    for name, series, _, _, move, value in list(csv.reader(content.decode().splitlines(), delimiter=";"))[1:]:
        code = name.partition(" ")[0] or code
        published[code, series] = Decimal(value.replace(".", "").replace(",", ".")) * (-1 if "-" in move else 1)

    assert len(published) > 400
    assert adjustments_by(content, date(2025, 2, 13), published, tmp_path) == published
