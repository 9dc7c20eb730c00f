"""Random commands, in any order and among banks that run short, never break the ledger or a rule."""

import itertools
import random
from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal

import pytest

from lastro_market import calendar
from lastro_market.refusal import Refusal
from lastro_market.selic import AccountKind, State
from lastro_selic import entry, statements
from lastro_selic.domain import ledger, orders
from lastro_selic.domain.collateral import CollateralDirection, Transfer
from lastro_selic.domain.operation import (
    Auction,
    AuctionType,
    Cancellation,
    ClearingTransfer,
    FreeTransfer,
    PassOn,
    Priority,
    Rediscount,
    Repayment,
    RepoReturn,
    Side,
)
from lastro_selic.domain.statement import period_of
from lastro_selic.store import BALANCES, CLAIMS, COMMITMENTS, LIMITS, OPERATIONS, POSTINGS
from tests.integration.selic.bench import Bench
from tests.support.selic import (
    BUYER,
    CENTRAL_BANK,
    CLEARING,
    DEALER,
    EQUITY,
    FAR,
    GUARANTEE,
    ISSUER,
    NEAR,
    PENNILESS,
    POOR,
    REDISCOUNT,
    SATURDAY,
    SELLER,
    SETTLEMENT,
    SETTLER,
    TODAY,
    TREASURY,
    A,
    B,
    C,
    order,
    repo,
    trade,
)

BANKS = [A, B, POOR, PENNILESS[1], DEALER, SETTLER]
BROKER = C.account("intermediation")
UNLIMITED = {ledger.OUTSIDE, ISSUER, TREASURY, CENTRAL_BANK}
CLIENTS = [None] * 8 + ["11222333000181", "52998224725"]
DAYS, ROUNDS_A_DAY, DEALS_A_ROUND = 5, 5, 10


class Dealer:
    """Makes up deals. A deal is the commands of operations that name each other, so they must share one fate."""

    def __init__(self, seed):
        self.random, self.numbers, self.chains = random.Random(seed), itertools.count(1), []
        self.flows = []  # the operations of each, some of which may not name the next

    def deal(self, today, commitments, claims):
        pick = self.random.choice
        self.today, self.banks = today, self.random.sample(BANKS, 3)
        self.size = {"quantity": pick([1, 7, 500, 3000, 6000]), "price": pick(["900", "0.33333333", "1234.56789"])}
        self.size["maturity"] = pick([FAR, FAR, NEAR, SATURDAY])
        if commitments and self.random.random() < 0.3:
            return self._return(pick(commitments))
        if claims and self.random.random() < 0.3:
            return self._pass_on(pick(claims))
        deals = self._sales, self._repo, self._repo, self._intermediation, self._several, self._flow, self._other
        return pick(deals)()

    def _chain(self, *steps):
        numbers = [next(self.numbers) for _ in steps]
        if len(steps) > 1:
            self.chains.append([(self.today, number) for number in numbers])
        calls = []
        for place, (seller, buyer, terms, sides) in enumerate(steps):
            before, after = ([None, *numbers, None][place + step] for step in (0, 2))
            for side in sides:
                associated = (before or after) if len(sides) == 1 else before if side is SELLER else after
                priority = self.random.choice(list(Priority))
                own = {"priority": priority, "buyer_tax_id": self.random.choice(CLIENTS)}
                command = order(numbers[place], side, trade(seller, buyer, **self.size), terms, associated, **own)
                calls.append((entry.enter, command))
        cancelled = [one for _, one in calls if self.random.random() < 0.15]
        return calls + [
            (entry.cancel, orders.Cancel(next(self.numbers), one.command.participant, one.command.side, one.number))
            for one in cancelled
        ]

    def _terms(self):
        returns = calendar.add_business_days(self.today, self.random.choice([0, 1, 1, 2]))
        on_redemption = {NEAR: "999.50", SATURDAY: "1000"}.get(self.size["maturity"], "901")
        return repo(returns, self.size["price"] if returns == self.today else on_redemption)

    def _sales(self):
        accounts = [bank.own for bank in self.banks[: self.random.choice([2, 3])]]
        return self._chain(*((*pair, None, Side) for pair in itertools.pairwise(accounts)))

    def _repo(self):
        return self._chain((self.banks[0].own, self.banks[1].own, self._terms(), Side))

    def _intermediation(self):
        terms = self._terms()
        return self._chain((self.banks[0].own, BROKER, terms, Side), (BROKER, self.banks[1].own, terms, Side))

    def _several(self):
        """One seller and two buyers, or the other way."""
        terms, way, whole = self._terms(), self.random.choice([1, -1]), self.size["quantity"] + 1
        numbers, part = [next(self.numbers) for _ in self.banks], self.random.randint(1, whole - 1)
        self.chains.append([(self.today, number) for number in numbers])
        calls = []
        for number, bank, quantity in zip(numbers, self.banks, (whole, part, whole - part), strict=True):
            is_single = number == numbers[0]
            leg = trade(*(bank.own, BROKER)[:: way if is_single else -way], **self.size | {"quantity": quantity})
            brokers = SELLER if leg.seller_account == BROKER else BUYER
            named = {brokers: None if is_single else numbers[0]}
            calls += [(entry.enter, order(number, side, leg, terms, named.get(side))) for side in Side]
        return calls

    def _pass_on(self, claim):
        due, number = claim.trade, next(self.numbers)
        part = trade(due.seller_account, due.buyer_account, self.random.randint(1, due.quantity), due.price)
        return [(entry.enter, order(number, side, part, PassOn(claim.number))) for side in Side]

    def _flow(self):
        bank, guarantor, _ = self.banks
        self.size = {"quantity": 50, "price": "900"}
        steps = [
            (ISSUER, bank.own, Auction(AuctionType.TREASURY, bank.n), [BUYER]),
            (bank.own, bank.deposit, ClearingTransfer(), Side),
            (bank.deposit, SETTLEMENT, ClearingTransfer(), Side),
            (SETTLEMENT, EQUITY, ClearingTransfer(), Side),
            (EQUITY, guarantor.own, repo(self.today, "900"), Side),
            (guarantor.own, REDISCOUNT, Rediscount(self.today), [SELLER]),
        ]
        if self.random.random() < 0.3:
            steps[5] = (guarantor.own, REDISCOUNT, Rediscount(calendar.next_business_day(self.today)), [SELLER])
        calls = self._chain(*steps[: self.random.choice([2, 3, 3, 4, 6, 6, 6])])
        self.flows.append(self.chains.pop())
        action, forgetful = calls[place := self.random.randrange(len(calls))]
        if action is entry.enter:
            calls[place] = action, replace(forgetful, command=replace(forgetful.command, associated=None))
        return calls

    def _other(self):
        bank, direction = self.banks[0], self.random.choice(list(CollateralDirection))
        security = orders.SecurityId("100000", self.size["maturity"])
        pledge = Transfer(direction, bank.ispb, bank.own, GUARANTEE, security, self.size["quantity"])
        migration = orders.Migrate(
            next(self.numbers), CLEARING, trade(bank.own, self.banks[1].own, **self.size), self._terms()
        )
        gift, number = replace(migration.trade, price=None), next(self.numbers)
        given = [(entry.enter, order(number, side, gift, FreeTransfer())) for side in Side]
        return [(entry.transfer_collateral, pledge), (entry.migrate, migration), *given]

    def _return(self, commitment):
        due, whole = commitment.trade, self.random.random() < 0.5
        number, named = (commitment.number, None) if whole else (next(self.numbers), commitment.number)
        quantity = due.quantity if whole else self.random.randint(1, due.quantity)
        back = trade(due.seller_account, due.buyer_account, quantity, due.price, due.security.maturity)
        terms = RepoReturn(commitment.original_date, None, named, named and commitment.return_date)
        if commitment.rediscount:
            terms = Repayment(commitment.original_date, commitment.return_date, named)
        return [(entry.enter, order(number, side, back, terms)) for side in Side]


def check_ledger(books, dealer):
    """Returns the operations."""
    tx = books.tx
    postings, operations = tx.select(POSTINGS), {(one.date, one.number): one for one in tx.select(OPERATIONS)}
    balances = {(one.asset, one.holder): one.amount for one in tx.select(BALANCES)}

    assert balances == ledger.net(postings), "a balance is not the sum of its postings"
    totals = defaultdict(Decimal)
    for (asset, holder), amount in balances.items():
        totals[asset] += amount
        assert amount >= 0 or holder in UNLIMITED, f"{holder} is short of {asset}"
        assert amount == 0 or holder != BROKER, "securities stayed with the intermediary"
    assert not any(totals.values()), "something was created or lost"
    assert all(limit.remaining >= 0 for limit in tx.select(LIMITS))

    posted = Counter((one.day, one.operation, one.asset == ledger.RESERVES) for one in postings)
    for key, operation in operations.items():
        moved = operation.state is State.SETTLED and operation.code not in ("1031", "1400")
        assert posted[*key, False] == (moved and operation.code != "1066"), (
            "securities moved once if it settled, and otherwise not"
        )
        assert posted[*key, True] == bool(operation.str_number) == bool(moved and ledger.transfer_of(operation))
        assert not operation.is_open or operation.date == books.today, "an operation outlived its day"
        if operation.state is State.AWAITING_SECURITIES:
            assert books.shortages(books.chain_of(operation)), "it waits for what has arrived"

    check_rules(books, operations, dealer)
    for chain in dealer.chains:
        settled = {key in operations and operations[key].state is State.SETTLED for key in chain}
        assert len(settled) == 1, f"half of {chain} settled"
    return list(operations.values())


def check_rules(books, operations, dealer):
    """Whatever the path by which the books came to be as they are."""
    settled = {key: one for key, one in operations.items() if one.state is State.SETTLED}
    for one in settled.values():
        assert len({command.buyer_tax_id for command in one.commands} - {None}) <= 1, "the sides name two clients"
    for flow in dealer.flows:
        done = {place: settled[key] for place, key in enumerate(flow, 1) if key in settled}
        for place, one in done.items():
            if one.code == "1043" and any(command.associated for command in one.commands):
                assert set(range(1, 4 if place <= 3 else 7)) <= set(done), f"{flow} settled as {list(done)}"
        assert not {4, 6} <= set(done) or done[6].terms.return_date == done[6].date

    expected = Counter()
    for commitment in books.tx.select(COMMITMENTS):
        back = commitment.trade
        expected[back.security.key, back.buyer_account] += back.quantity
        if commitment.return_date >= back.security.maturity:
            expected[back.security.key, back.seller_account] -= back.quantity
    for holding, net in expected.items():
        assert books.balance(*holding) + net >= 0, f"{holding} sold what Selic must return"

    for bank in (A.ispb, SETTLER.ispb, CLEARING):
        _, closing, _ = statements.totals(books, bank, books.today, *period_of(books.today, None, None))
        assert closing == books.balance("BRL", bank)


def run(bench, seed):
    dealer, today, seen = Dealer(seed), TODAY, []
    for _ in range(DAYS):
        calls = []
        for _ in range(ROUNDS_A_DAY):
            commitments, claims = bench.do(lambda books: (books.tx.select(COMMITMENTS), books.tx.select(CLAIMS)))
            calls += [call for _ in range(DEALS_A_ROUND) for call in dealer.deal(today, commitments, claims)]
            dealer.random.shuffle(calls)
            now, calls = calls[len(calls) // 5 :], calls[: len(calls) // 5]
            failures = [one for one in bench.do_together(now) if isinstance(one, Exception)]
            assert all(isinstance(failure, Refusal) for failure in failures), failures
            seen += bench.do(check_ledger, dealer)
        today = bench.advance()
    assert bench.problems() == []
    return seen + bench.do(check_ledger, dealer)


@pytest.mark.parametrize("seed", range(3))
def test_random_commands_conserve_securities_and_money(bench, seed):
    operations = run(bench, seed)

    assert {one.state for one in operations} == set(State), "the deals no longer reach every state"
    settled = [one for one in operations if one.state is State.SETTLED]
    assert {Cancellation, RepoReturn, ClearingTransfer, FreeTransfer, PassOn} <= {type(one.terms) for one in settled}
    assert any(one.side_with(AccountKind.INTERMEDIATION) for one in settled)


@pytest.mark.slow
def test_postgresql_reaches_the_same_states_as_sqlite(bench, postgres, tmp_path):
    def outcome(bench):
        return [(one.date, one.number, one.state, one.return_number, one.str_number) for one in run(bench, seed=3)]

    with Bench(tmp_path, postgres()) as on_postgres:
        assert outcome(on_postgres) == outcome(bench)
