"""No reserves move while the STR is closed, whatever sets an operation off."""

from dataclasses import replace
from datetime import time

import pytest

from lastro.api.selic.v1.custody_pb2 import GetReservesRequest
from lastro_market.clock import Clock, since_midnight, wall_time
from lastro_market.errors.hours import HoursReason
from lastro_selic.api.custody import CustodyServicer
from lastro_selic.day import Day
from lastro_selic.domain.operation import FreeTransfer
from lastro_selic.hours import Hours
from tests.integration.selic.bench import Bench
from tests.support.refusals import refused
from tests.support.selic import BUYER, POOR, SELLER, TODAY, WEDNESDAY, A, B, C, trade

HOURS = """hours = [
    { system = "selic", opens = "06:30", closes = "18:30", wait_minutes = 60 },
    { system = "str", opens = "07:00", closes = "17:30" },
]"""


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path, more=HOURS) as started:
        yield started
        assert started.problems() == []


def at(bench, hour, minute=0):
    """Set the clock, and do what has fallen due."""
    hours = Hours(bench.world, bench.market, Day(bench.market))

    def move(books):
        books.tx.clock = Clock(books.today, since_midnight(time(hour, minute)), wall_time())
        hours.open_and_close_str(books.tx)
        hours.end_waits(books.tx)

    bench.do(move)


@pytest.mark.parametrize("buyer", [B, POOR])
def test_the_command_that_would_pay_is_refused_and_the_first_stays(bench, buyer):
    bench.enter(1, SELLER, trade(buyer=buyer.own))

    with refused(HoursReason.STR_CLOSED):
        bench.enter(1, BUYER, trade(buyer=buyer.own))

    assert bench.states(1) == "LAN"


def test_what_gets_its_securities_early_settles_at_the_opening_in_its_order(bench):
    bench.both(2, trade(quantity=6000))
    bench.both(1, trade(buyer=C.own, quantity=5500))

    bench.settled(3, replace(trade(C.own, A.own), price=None), FreeTransfer())
    assert bench.states(2, 1) == "PEN PEN"

    at(bench, 7)
    assert bench.states(2, 1) == "ATU PEN"
    bench.settled(4, trade(B.own, A.own, 5500))
    assert bench.states(1) == "ATU"


@pytest.mark.parametrize("how", ["lapses", "is cancelled"])
def test_an_operation_that_is_let_go_after_the_close_expires(bench, how):
    at(bench, 17)
    bench.enter(2, SELLER, trade(B.own, C.own), associated=1)
    bench.both(1, trade())
    at(bench, 17, 45)

    at(bench, 18, 1) if how == "lapses" else bench.cancel(B, SELLER, 2)
    assert (bench.states(1), bench.reserves(A)) == ("PEO", 10_000_000)

    at(bench, 18, 30)
    assert bench.states(1) == "EXP"


def test_until_the_opening_the_balance_is_that_of_the_last_close(bench):
    def balance():
        answer = bench.call(CustodyServicer, "GetReserves", GetReservesRequest(participant=A.ispb))
        return answer.date, answer.amount

    bench.advance()  # to a redemption day
    at(bench, 6, 59)
    assert balance() == (str(TODAY), "10000000.00")
    at(bench, 18)
    assert balance() == (str(WEDNESDAY), "15000000.00")
