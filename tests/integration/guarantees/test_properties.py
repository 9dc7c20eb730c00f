"""Whatever a broker imports and undoes, the day closes and its files can be written."""

import contextlib
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lastro.api.guarantees.v1.common_pb2 import Scope
from lastro.bmf import layouts, queries, records
from lastro_market.refusal import Refusal
from tests.integration.guarantees.desk import PRICES, TRADES, Desk, accounts


def one_of(words):
    return st.sampled_from(words.split(" "))


def sheet(kind, header, *cells):
    rows = st.lists(st.tuples(*cells).map(",".join), min_size=1, max_size=2)
    return rows.map(lambda lines: (kind, header, *lines))


CLIENT = one_of("1-1-1 1-1-1 1-1-1 1-1-3 1-1-4")
SERIES = one_of(
    "1,OZ1, 2,OZ1,F05 3,OZ1,FA05 2,DOL,F05 2,DOL,DOLF05 4,DOL,FA05 2,DI1,F05 2,DIL,F05 5,SC2,F05 5,SCC,F05 2,ICF,F05"
    " 2,IND,F05 2,WIN,F05 2,PETRP,F05"
)
COUNT = one_of("1 2 3 600000 999999999")
PRICE = one_of("0.01 100 120.5 999999 9000000000 999999999999999")
AMOUNT = one_of("0.01 1000 -1000 999999999999999.99 99999999999999999")
ASSET = one_of(f"cash,,, mini_cash,,, shares,{'V' * 20},,50 private_bond,{'C' * 20},2004-10-04,1000")
HELD = one_of(f"shares,{'V' * 20},,dividend private_bond,{'C' * 20},2004-10-04,redemption")
SHEETS = st.one_of(
    *[sheet("trades", TRADES, CLIENT, SERIES, one_of("C V"), COUNT, PRICE) for _ in range(3)],
    sheet("prices", f"{PRICES},previous,point_value", SERIES, PRICE, one_of("N S"), one_of(" 99"), one_of("  400")),
    sheet(
        "exercises",
        "client,market,commodity,series,right,strike,quantity,future_series",
        *(CLIENT, one_of("3,OZ1,FA05 4,DOL,FA05"), one_of("call put"), PRICE, COUNT, one_of("F05 DOLF05")),
    ),
    sheet("conversions", "client,commodity,series,quantity", CLIENT, one_of("SC2,F05"), COUNT),
    sheet(
        "gold",
        "client,movement,commodity,acquired_on,quantity",
        *(CLIENT, one_of("deposit,OZ1,2000-01-03 transfer,OZ1,"), COUNT),
    ),
    sheet("costs", "client,amount", CLIENT, AMOUNT),
    sheet("collateral", "client,movement,amount", CLIENT, one_of("requirement"), AMOUNT),
    sheet("collateral", "client,movement,asset,code,maturity,price,quantity", CLIENT, one_of("deposit"), ASSET, COUNT),
    sheet("collateral", "client,movement,asset,quantity", CLIENT, one_of("withdrawal"), one_of("cash"), COUNT),
    sheet("collateral", "client,movement,asset,code,maturity,income_type,price", CLIENT, one_of("income"), HELD, PRICE),
    sheet("collateral", "client,movement,ccd,cci", CLIENT, one_of("forecast"), AMOUNT, AMOUNT),
    sheet("collateral", "client,movement,asset,cci", CLIENT, one_of("specification,cash"), AMOUNT),
    sheet("otc", "client,commodity,opened_on,amount", CLIENT, one_of("SCC,2004-10-01 DOL,2004-09-30"), AMOUNT),
    sheet("transfers", "client,movement,amount", CLIENT, one_of("to_cci remittance"), AMOUNT),
    sheet("cprs", "client,movement,cci_registered,profile", CLIENT, one_of("enrolment,N"), one_of("foreign with_cci")),
    st.tuples(st.just("contas"), CLIENT, st.booleans(), st.sampled_from([{}, {"foreign": True}, {"excluded": True}])),
)
STEPS = st.one_of(SHEETS, SHEETS.map(tuple), st.just(("close",)), st.tuples(st.just("undo"), st.integers(0, 5)))


@contextlib.contextmanager
def a_desk():
    with tempfile.TemporaryDirectory() as folder, Desk(Path(folder)) as desk:
        yield desk


def attempt(desk, step):
    """Returns what the step did, or None if it was refused."""
    with contextlib.suppress(Refusal):
        match step:
            case "undo", number:
                return desk.undo(number)
            case "contas", client, second, registration:
                return desk.send(accounts((client, second), **registration), again=True)
            case kind, *lines:
                return desk.load(kind, *lines, again=True)
    return None


def all_that_shows(desk):
    return desk.exports(), queries.margins(desk, Scope()), queries.account_statements(desk, Scope(), None)


@settings(deadline=None, max_examples=12)
@given(st.lists(STEPS, min_size=10, max_size=30))
def test_after_any_accepted_imports_the_day_closes_and_all_four_files_export(steps):
    with a_desk() as desk:
        for step in (*steps, ("close",), ("close",)):
            if step != ("close",):
                attempt(desk, step)
                continue
            day = desk.write(lambda tx: tx.today)
            desk.advance()
            files = desk.exports(day)
            assert not any(layouts.BY_KIND[kind].read(content)[1] for kind, content in files.items() if content)
            assert not records.read_accounts(layouts.CONTAS, files["contas"], 1).faults


@pytest.mark.slow
@settings(deadline=None, max_examples=40)
@given(st.lists(SHEETS, min_size=8, max_size=20), st.integers(1, 4))
def test_an_undo_leaves_the_day_as_if_the_import_had_never_been_made_or_else_changes_nothing(sheets, number):
    with a_desk() as desk, a_desk() as other:
        taken = [(receipt.number, one) for one in sheets if (receipt := attempt(desk, one))]
        before = all_that_shows(desk)
        if not attempt(desk, ("undo", number)):
            assert all_that_shows(desk) == before
            return
        assert all(attempt(other, one) for its_number, one in taken if its_number != number)
        assert all_that_shows(desk) == all_that_shows(other)
