"""A world that is under way, the central bank's repos, free transfers, and income passed on."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from lastro.api.selic.v1.collateral_pb2 import INCOME_KIND_AMORTISATION, IncomePaid
from lastro.api.selic.v1.operation_pb2 import ProposalWon
from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason as Reason
from lastro_selic import entry
from lastro_selic.books import Books
from lastro_selic.domain.operation import Auction, AuctionType, FreeTransfer, PassOn, RepoReturn
from tests.integration.selic.bench import Bench
from tests.support.refusals import refused
from tests.support.selic import (
    BUYER,
    CENTRAL_BANK,
    FAR,
    GUARANTEE,
    ISIN,
    MONDAY,
    NEAR,
    SELLER,
    THURSDAY,
    TODAY,
    WEDNESDAY,
    YESTERDAY,
    A,
    B,
    C,
    order,
    repo,
    trade,
)

DEMAB = "000200019"
MORE = f"""
[[security]]
code = "100000"
maturity = {FAR}
isin = "{ISIN}"
redemption_price = 900
coupons = [{{ date = {MONDAY}, price = "0.5" }}, {{ date = {FAR}, price = "0.5" }}]
amortisations = [{{ date = {MONDAY}, price = 50 }}, {{ date = {FAR}, price = 50 }}]
[[account]]
number = "{DEMAB}"
owner = "{CENTRAL_BANK}"
kind = "own"
holdings = [{{ security = "100000", maturity = {FAR}, quantity = 5000 }}]
""" + "".join(
    f"""[[auction_award]]
    proposal = {proposal}
    winner = "{A.ispb}"
    security = "100000"
    maturity = {FAR}
    price = 900
    quantity = 1000
    returns = {WEDNESDAY}
    return_price = 901
    winner_sells = {sells}
    already_told = false
    """
    for proposal, sells in ((101, "false"), (102, "true"))
)
OVERNIGHT = {"return_date": WEDNESDAY, "return_price": Decimal(901)}


def open_repo(number, returns, maturity=FAR):
    return f"""[[repo]]
    number = {number}
    seller = "{A.own}"
    buyer = "{B.own}"
    security = "100000"
    maturity = {maturity}
    quantity = 1000
    date = {YESTERDAY}
    price = 900
    returns = {returns}
    return_price = 901
    """


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path, more=MORE + open_repo(900_000, TODAY) + open_repo(900_002, MONDAY)) as started:
        yield started
        assert started.problems() == []


def test_a_repo_of_the_world_returns_and_its_number_is_given_to_no_other(bench):
    bench.settled(900_000, trade(B.own, A.own, price="901"), RepoReturn(YESTERDAY))

    assert (bench.holding(A.own), bench.reserves(A)) == (6000, 10_000_000 - 901_000)
    assert [bench.settled(n, trade(), repo()).return_number for n in (1, 2)] == [900_001, 900_003]


def test_a_first_day_opens_like_any_other(tmp_path):
    with Bench(tmp_path, more=open_repo(900_777, NEAR, NEAR), first_day=NEAR) as bench:
        assert bench.states(900_777) == "ATU" and bench.holding(A.own, NEAR) == 0
        assert bench.reserves(A) == 10_000_000 - 901_000 + 6_000_000
        assert bench.do(Books.balance_on, TODAY, "BRL", A.ispb) == 10_000_000


def test_the_default_demab_price_is_all_that_the_redemption_day_pays(bench):
    assert bench.market.securities[f"100000/{FAR}"].repo_return_price == Decimal("950.5")


def test_a_buyer_passes_on_what_the_repos_bonds_earned_once_even_after_the_return(bench):
    coupon, amortisation, passing = trade(price="0.5"), trade(quantity=600, price="50"), PassOn(900_002)
    with refused(Reason.NOTHING_TO_PASS_ON):
        bench.enter(1, BUYER, coupon, passing)
    bench.advance(MONDAY)
    assert any(one.kind == INCOME_KIND_AMORTISATION and one.amount == "250000.00" for one in bench.events(IncomePaid))
    bench.settled(900_002, trade(B.own, A.own, price="901"), RepoReturn(YESTERDAY))
    before = bench.reserves(A)

    bench.settled(1, coupon, passing)
    bench.enter(2, BUYER, amortisation, passing)

    assert (bench.reserves(A) - before, bench.holding(A.own)) == (500, 6000)
    for wrong, field in (
        (coupon, "trade.price"),
        (amortisation, "trade.quantity"),
        (trade(C.own, price="50"), "trade.seller_account"),
    ):
        with refused(Reason.PASS_ON_DIFFERS, field):
            bench.enter(3, BUYER, wrong, passing)


@pytest.mark.parametrize(("proposal", "side"), [(101, BUYER), (102, SELLER), (A.n, BUYER)])
def test_the_winner_alone_commands_the_central_banks_repo_and_its_return(bench, proposal, side):
    accounts, sign = ((DEMAB, A.own), 1) if side is BUYER else ((A.own, DEMAB), -1)
    won = bench.enter(1, side, trade(None, None), Auction(AuctionType.CENTRAL_BANK, proposal, **OVERNIGHT), by=A.ispb)
    assert (won.trade.seller_account, won.trade.buyer_account) == accounts
    assert bench.holding(A.own) == 5000 + sign * 1000
    bench.advance()
    before, back = bench.reserves(A), trade(*accounts[::-1], price="901")

    with refused(Reason.WRONG_SIDE):
        bench.enter(won.return_number, side, back, RepoReturn(TODAY), by=CENTRAL_BANK)
    bench.enter(won.return_number, side.other, back, RepoReturn(TODAY), by=A.ispb)

    assert (bench.holding(A.own), bench.reserves(A) - before) == (5000, sign * 901_000)


@pytest.mark.parametrize(
    ("changes", "reason", "field"),
    [
        ({"type": AuctionType.TREASURY}, Reason.NOT_A_REPO_AUCTION, "auction.type"),
        ({"return_price": None}, Fault.MISSING_FIELD, "auction.return_price"),
        ({"return_date": date(2001, 2, 24)}, Reason.NOT_A_BUSINESS_DAY, "auction.return_date"),
        ({"return_amount": Decimal(1)}, Reason.WRONG_AMOUNT, "auction.return_amount"),
        ({"return_date": THURSDAY}, Reason.AWARD_DIFFERS, "auction.return_date"),
        ({"return_price": Decimal(902)}, Reason.AWARD_DIFFERS, "auction.return_price"),
        ({"proposal": 102}, Reason.AWARD_DIFFERS, "command.side"),
    ],
)
def test_the_central_banks_repo_is_on_the_terms_that_won(bench, changes, reason, field):
    terms = replace(Auction(AuctionType.CENTRAL_BANK, 101, **OVERNIGHT), **changes)

    with refused(reason, field):
        bench.enter(1, BUYER, trade(DEMAB, A.own), terms)


def test_each_winner_is_told_its_proposal_and_the_accounts_to_use(bench):
    told = {one.proposal: one.trade for one in bench.events(ProposalWon) if one.winner == A.ispb}

    assert {n: one.buyer_account for n, one in told.items()} == {101: A.own, 102: DEMAB}


def free(seller, buyer):
    return replace(trade(seller, buyer), price=None)


def test_a_free_transfer_takes_each_owners_command_and_moves_no_money(bench):
    assert bench.enter(1, SELLER, free(A.own, A.account("client1")), FreeTransfer()).state.value == "ATU"
    moved = free(A.account("client1"), B.account("client1"))

    assert bench.enter(2, BUYER, moved, FreeTransfer()).state.value == "CON"
    assert bench.enter(2, SELLER, moved, FreeTransfer()).str_number is None

    assert (bench.holding(B.account("client1")), bench.reserves(A)) == (1000, 10_000_000)


def test_a_free_transfer_has_no_price_no_association_and_no_special_account(bench):
    with refused(Fault.BAD_CONTENT, "trade.price"):
        bench.enter(1, SELLER, trade(), FreeTransfer())
    for account in (GUARANTEE, B.account("intermediation")):
        with refused(Reason.ACCOUNT_PAIR, "trade.buyer_account"):
            bench.enter(1, SELLER, free(A.own, account), FreeTransfer())
    bench.enter(1, SELLER, free(A.own, B.own), FreeTransfer())
    with refused(Reason.STANDS_ALONE):
        bench.do(entry.enter, order(2, SELLER, trade(), associated=1))


def test_a_client_1_total_is_near_its_price_and_its_parts_return_for_the_agreed_amount(bench):
    client = A.account("client1")
    with refused(Reason.WRONG_AMOUNT, "trade.amount"):
        bench.enter(1, SELLER, trade(A.own, client, 10, amount="8999.89"))
    lent = trade(A.own, client, 10, amount="8999.90")
    number = bench.enter(1, SELLER, lent, repo(TODAY, "900", amount="8999.91")).return_number
    part = RepoReturn(TODAY, None, number, TODAY)

    with refused(Reason.WRONG_AMOUNT, "trade.amount"):
        bench.enter(2, BUYER, trade(client, A.own, 9, amount="1"), part)
    bench.enter(2, BUYER, trade(client, A.own, 9, amount="8100"), part)
    with refused(Reason.RETURN_DIFFERS, "trade.amount"):
        bench.enter(number, BUYER, trade(client, A.own, 1, amount="900"), RepoReturn(TODAY))

    assert bench.enter(number, BUYER, trade(client, A.own, 1, amount="899.91"), RepoReturn(TODAY)).state.value == "ATU"
