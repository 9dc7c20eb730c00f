"""Rows that come twice, imports that are taken back, and what would block a later step."""

import hashlib
from datetime import date
from decimal import Decimal

import pytest

from lastro.api.guarantees.v1.common_pb2 import Scope
from lastro.bmf import queries
from lastro.bmf.sheets import SHEETS, read_sheet
from lastro_guarantees.custody import Custody
from lastro_guarantees.directory import client_of
from lastro_guarantees.domain import bonds
from lastro_guarantees.domain.holdings import Split
from lastro_guarantees.domain.ledger import Cause
from lastro_guarantees.domain.lots import Lot
from lastro_guarantees.domain.market import Instrument, Market
from lastro_guarantees.domain.positions import Position
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import BOOKS, IMPORTS, Book, Imported
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from tests.integration.guarantees.desk import COLLATERAL, FIRST, PRICES, TRADES, accounts
from tests.support.refusals import refused

A, B, C = (f"1-1-1,option_spot,OZ1,FA05,C,1,{premium}" for premium in (100, 20, 3))
NUMBERED = f"{TRADES},trade_number"
EXERCISE = "client,market,commodity,series,right,strike,quantity", "1-1-1,option_spot,OZ1,FA05,call,1000,1"


def paid(desk):
    return -desk.figures()[2]


def cash(movement, amount):
    return COLLATERAL, f"1-1-1,{movement},cash,,,{amount},{amount},,,,"


@pytest.mark.parametrize("rows", [(C, B, A), (B,)])
def test_a_file_whose_rows_were_all_seen_today_is_stopped(desk, rows):
    desk.load("trades", TRADES, A, B)
    desk.load("trades", TRADES, C)

    with refused(BmfReason.ALREADY_IMPORTED):
        desk.load("trades", TRADES, *rows, name="other.csv")
    assert paid(desk) == 123


def test_a_file_with_some_rows_that_were_seen_is_taken_and_they_are_counted(desk):
    desk.load("trades", TRADES, A, B)
    receipt = desk.load("trades", TRADES, A, A, C)

    assert (receipt.repeated, receipt.warnings) == (1, ["took again 1 of 3 rows, already imported today"])
    assert paid(desk) == 323


def test_a_file_of_an_earlier_day_is_stopped_under_its_name_and_noted_under_another(desk):
    desk.load("trades", TRADES, A, B)
    desk.advance()

    with refused(BmfReason.ALREADY_IMPORTED):
        desk.load("trades", TRADES, B, A)
    assert desk.load("trades", TRADES, B, A, name="monday.csv").seen_on == str(FIRST)


def test_a_file_that_an_earlier_release_took_is_still_known(desk):
    rows = b"".join(row for _, row in read_sheet(SHEETS["trades"], f"{TRADES}\n{A}\n{B}".encode()).rows)
    digest = hashlib.blake2b(b"RecordBusinessRequest" + rows, digest_size=16).digest()
    desk.write(lambda tx: tx.put(IMPORTS, Imported(digest, FIRST, "old.csv")))

    with refused(BmfReason.ALREADY_IMPORTED):
        desk.load("trades", TRADES, A, B)


def test_trade_numbers_tell_a_repeat_from_an_equal_trade(desk):
    desk.load("trades", NUMBERED, f"{A},1")
    evening = desk.load("trades", NUMBERED, f"{A},001", f"{A},2")
    assert (evening.rows, evening.skipped, evening.repeated, paid(desk)) == (1, 1, 0, 200)

    with refused(BmfReason.ALREADY_IMPORTED):
        desk.load("trades", NUMBERED, f"{A},2")
    with refused(BmfReason.NUMBER_REUSED, "rows[1].trade.trade_number"):
        desk.load("trades", NUMBERED, f"{A},3", f"{B},2")
    with refused(BmfReason.UNKNOWN_CLIENT, "rows[1].client"):
        desk.load("trades", NUMBERED, f"{A},2", f"9{A},3")
    assert (desk.load("trades", NUMBERED, f"{A},2", again=True).rows, paid(desk)) == (0, 200)


@pytest.mark.parametrize("numbered_first", [False, True])
def test_a_trade_is_known_again_if_only_one_of_its_files_has_numbers(desk, numbered_first):
    def load(rows, numbered):
        lines = (f"{row},{number}" for number, row in enumerate(rows, 1)) if numbered else rows
        return desk.load("trades", NUMBERED if numbered else TRADES, *lines)

    load([A, B], numbered_first)

    with refused(BmfReason.ALREADY_IMPORTED):
        load([B, A], not numbered_first)
    assert load([A, A, C], not numbered_first).repeated == 1


def test_spot_gold_is_the_same_trade_with_the_series_0000(desk):
    desk.load("trades", TRADES, "1-1-1,spot,OZ1,,C,1,100")

    with refused(BmfReason.ALREADY_IMPORTED):
        desk.load("trades", TRADES, "1-1-1,1,OZ1,0000,C,1,100")


def test_undoing_the_mornings_file_leaves_its_trades_to_the_evenings_that_has_them_too(desk):
    morning = desk.load("trades", NUMBERED, f"{A},1", f"{B},2")
    desk.load("trades", NUMBERED, f"{A},1", f"{C},3")
    desk.undo(morning.number)

    assert paid(desk) == 103
    assert [(one.rows, one.undone) for one in queries.imports(desk, None)] == [(2, True), (2, False)]


def test_undo_takes_the_last_import_that_stands_and_its_file_can_come_again(desk):
    for row in (A, B, C):
        desk.load("trades", TRADES, row)

    assert ([desk.undo().number, desk.undo().number], paid(desk)) == ([3, 2], 100)
    desk.load("trades", TRADES, B)
    assert paid(desk) == 120


def test_an_import_is_undone_once_and_only_on_its_day(desk):
    first, second = (desk.load("trades", TRADES, row).number for row in (A, B))
    desk.undo(first)
    desk.advance()

    for number, words in ((first, "undone already"), (second, "has closed"), (0, "no such import")):
        with refused(BmfReason.UNKNOWN_IMPORT) as caught:
            desk.undo(number)
        assert words in str(caught.value)


def test_trades_that_an_exercise_rests_on_stay(desk):
    trades = desk.load("trades", TRADES, A).number
    desk.load("exercises", *EXERCISE)

    with refused(BmfReason.IMPORT_NEEDED) as caught:
        desk.undo(trades)
    assert "undo import 2" in str(caught.value) and "exceeds the open position" in str(caught.value)
    assert paid(desk) == 1100


def test_undoing_prices_brings_back_those_before_unless_a_transfer_of_gold_needs_them(desk):
    desk.load("prices", PRICES, "spot,OZ1,,1000,")
    desk.load("prices", PRICES, "spot,OZ1,,2000,")
    header = "client,movement,commodity,quantity,acquired_on"
    desk.load("gold", header, "1-1-1,deposit,OZ1,1,2000-01-03", "1-1-1,transfer,OZ1,1,")

    desk.undo(2)
    assert desk.figures()[3] == Decimal("3.80")
    with refused(BmfReason.IMPORT_NEEDED):
        desk.undo(1)


def test_a_deposit_is_undone_with_its_lines_and_its_ledger_unless_it_was_withdrawn(desk):
    for movement, amount in (("deposit", 1000), ("deposit", 200), ("withdrawal", 300)):
        desk.load("collateral", *cash(movement, amount))

    with refused(BmfReason.IMPORT_NEEDED):
        desk.undo(1)
    desk.undo(2)
    (statement,) = queries.account_statements(desk, Scope(), None)
    assert [Decimal(one.quantity) for one in statement.postings] == [1000, -300]
    assert (desk.figures()[0], desk.margin().cash) == (-700, "700.00")


def test_what_a_call_with_no_source_rests_on_stays(desk):
    desk.load("collateral", COLLATERAL, "1-1-1,deposit,shares,VALE5,,100,,,50,,")
    desk.load("collateral", COLLATERAL, "1-1-1,income,shares,VALE5,,,,,1,,dividend", name=None)

    with refused(BmfReason.IMPORT_NEEDED):
        desk.undo()


def test_an_account_that_was_opened_stays_while_it_has_business(desk):
    before = desk.exports()
    desk.send(accounts(("1-1-9", False)))
    desk.load("costs", "client,amount", "1-1-9,5")

    with refused(BmfReason.IMPORT_NEEDED):
        desk.undo(1)
    desk.undo()
    desk.undo()
    assert desk.exports() == before


def test_an_account_stays_under_the_entries_that_came_before_it_was_sent_again(desk):
    desk.send(accounts(("1-1-9", False)))
    desk.load("costs", "client,amount", "1-1-9,5")
    desk.send(accounts(("1-1-9", False)), again=True)

    with refused(BmfReason.IMPORT_NEEDED) as caught:
        desk.undo(1)
    assert "undo import 2" in str(caught.value)


def test_undoing_a_change_of_profile_makes_the_later_entries_again_under_the_one_before(desk):
    desk.send(accounts(("1-1-1", False), institutional=True))
    desk.send(accounts(("1-1-1", False)))
    desk.load("transfers", "client,movement,amount", "1-1-1,to_cci,1000")

    with refused(BmfReason.IMPORT_NEEDED) as caught:
        desk.undo(2)
    assert "undo import 3" in str(caught.value)


def test_an_account_that_was_excluded_since_does_not_stop_an_undo(desk):
    desk.load("trades", TRADES, A)
    desk.load("trades", TRADES, B)
    desk.send(accounts(("1-1-1", False), excluded=True))

    desk.undo(1)
    assert paid(desk) == 20
    with refused(BmfReason.CLIENT_EXCLUDED):
        desk.load("trades", TRADES, C)


def test_an_enrolment_that_a_sale_rests_on_stays(desk):
    header = "client,movement,cci_registered,cpr,acquired_on,amount"
    desk.load("cprs", header, "1-1-1,enrolment,S,,,")
    desk.load("cprs", header, f"1-1-1,custody,,A,{FIRST},", "1-1-1,sale,,A,,5")

    with refused(BmfReason.IMPORT_NEEDED):
        desk.undo(1)
    desk.undo()
    assert queries.cpr_credits(desk, "") == []


def test_a_series_that_expired_takes_nothing_until_it_is_listed_again(desk):
    desk.load("prices", PRICES, "future,DI1,V04,100000,S")
    desk.advance()

    with refused(BmfReason.SERIES_EXPIRED):
        desk.load("trades", TRADES, "1-1-1,future,DI1,V04,C,1,99000")
    with refused(BmfReason.SERIES_EXPIRED):
        desk.load("prices", PRICES, "future,DIL,V04,100000,S")
    desk.load("prices", PRICES, "future,DI1,V04,99000,")
    desk.advance()
    assert desk.load("trades", TRADES, "1-1-1,future,DI1,V04,C,1,99000").rows == 1


def test_a_price_that_listed_a_series_again_stays_while_a_trade_rests_on_it(desk):
    desk.load("prices", PRICES, "future,DI1,V04,100000,S")
    desk.advance()
    listing = desk.load("prices", PRICES, "future,DI1,V04,99000,").number
    desk.load("trades", TRADES, "1-1-1,future,DI1,V04,C,1,99000")

    with refused(BmfReason.IMPORT_NEEDED) as caught:
        desk.undo(listing)
    assert f"DI1 V04 expired on {FIRST}" in str(caught.value)


@pytest.mark.parametrize("row", ["requirement,,,,,,,,{},", "deposit,cash,,,{},,,,,", "forecast,,,,,{},,,,"])
def test_cash_that_is_too_wide_for_the_statement_is_refused(desk, row):
    with pytest.raises(Refusal, match="15"):
        desk.load("collateral", COLLATERAL, "1-1-1," + row.format(10**15))
    assert desk.load("collateral", COLLATERAL, "1-1-1," + row.format(10**15 - 1)).rows == 1


def test_a_series_too_long_for_the_positions_file_is_refused_but_one_that_is_held_can_be_closed(desk):
    held, warnings = Position(Instrument("DOL", Market.FUTURE, "DOLF05"), lots=(Lot(1, Decimal(100)),)), []
    desk.write(lambda tx: tx.put(BOOKS, Book("1-1-1", date(2004, 9, 30), (held,), ())))

    with refused(BmfReason.DOES_NOT_FIT, "rows[0].trade.instrument.series"):
        desk.load("trades", TRADES, "1-1-2,future,DOL,DOLF05,C,1,100")
    desk.load("trades", TRADES, "1-1-1,future,DOL,DOLF05,V,1,110")
    assert (desk.figures()[0], desk.exports(warn=warnings.append)["positions"]) == (10, b"")
    assert "DOL DOLF05 is left out" in warnings[0]


def test_a_position_cannot_outgrow_the_files_by_trades_or_by_a_price(desk):
    desk.load("trades", TRADES, "1-1-1,future,DOL,F05,C,999999,100")
    desk.advance()

    with refused(BmfReason.DOES_NOT_FIT):
        desk.load("trades", TRADES, "1-1-1,future,DOL,F05,C,1,100")
    with refused(BmfReason.DOES_NOT_FIT):
        desk.load("prices", PRICES, "future,DOL,F05,99000000,")


def test_an_account_with_open_futures_cannot_become_a_second_account(desk):
    desk.load("trades", TRADES, "1-1-1,future,DOL,F05,C,1,100")
    desk.advance()

    with refused(BmfReason.ACCOUNT_IN_USE):
        desk.send(accounts(("1-1-1", True)))
    assert desk.send(accounts(("1-1-1", False), ("1-1-2", True))).rows == 2


def test_an_scc_is_one_future_under_every_market_code(desk):
    desk.load("trades", TRADES, "1-1-1,5,SCC,F05,C,2,50000", "1-1-1,3,SCC,F05,V,2,48000")
    desk.load("otc", "client,commodity,opened_on,amount", f"1-1-1,SCC,{FIRST},-1")
    desk.load("costs", "client,commodity,market,amount", "1-1-1,SCC,5,1")

    assert desk.figures() == (-4001, -1, 0, Decimal("15.20"))


def test_a_private_bond_covers_nothing_from_its_maturity(desk):
    desk.load("collateral", COLLATERAL, "1-1-1,deposit,private_bond,CDB1,2004-10-05,10,,,1000,,")
    desk.advance()
    assert desk.margin().other_assets == "10000.00"

    desk.advance()
    assert desk.margin().other_assets == "0.00"
    with refused(BmfReason.MATURED):
        desk.load("collateral", COLLATERAL, "1-1-1,valuation,private_bond,CDB1,2004-10-05,,,,1000,,")


def move_bonds(desk, quantity):
    """As an LDL1003 or LDL1006 does, with bonds of 1,000 each."""
    move = bonds.Move(bonds.bond("100000", date(2005, 4, 1)), Split(unspecified=Decimal(quantity)), Decimal(1000))
    change = Custody(Reference(desk.world).law).change
    desk.write(lambda tx: change(tx, client_of(tx, "1-1-1"), Cause.BROKER, lambda _, it: bonds.moved(it, move, FIRST)))


def test_an_undo_leaves_the_bonds_that_messages_have_moved_since(desk):
    first = desk.load("collateral", *cash("deposit", 500)).number
    move_bonds(desk, 3)
    desk.load("collateral", *cash("deposit", 70))
    move_bonds(desk, -1)

    desk.undo(first)

    assert (desk.margin().other_assets, desk.figures()[0]) == ("2000.00", -70)


def test_an_undo_is_refused_if_bonds_have_left_on_the_strength_of_its_deposit(desk):
    desk.load("collateral", COLLATERAL, "1-1-1,requirement,,,,,,,,3000,")
    move_bonds(desk, 3)
    desk.load("collateral", *cash("deposit", 1000))
    move_bonds(desk, -1)

    with refused(BmfReason.IMPORT_NEEDED):
        desk.undo()
