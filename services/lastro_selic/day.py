"""What Selic does by itself when a business day closes and when one opens."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from lastro.api.selic.v1 import collateral_pb2, operation_pb2
from lastro_market.selic import AccountKind, State
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Transaction
from lastro_selic import settlement
from lastro_selic.books import Books
from lastro_selic.domain import claims, income, ledger, returns, trades
from lastro_selic.domain.chains import Chain
from lastro_selic.domain.income import Income, IncomeKind, IncomePaid
from lastro_selic.domain.ledger import OUTSIDE, RESERVES, Movement
from lastro_selic.domain.market import Market
from lastro_selic.store import BALANCES, CLAIMS, COMMITMENTS, QUEUES, WAITERS


class Day:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._schedule = income.schedule(market.securities.values())

    def close(self, tx: Transaction) -> None:
        """Expire what still waits, and report the returns that were due."""
        books = Books(tx, self._market)
        waiting, missed = books.open_operations(), books.commitments_due()
        if tx.select(QUEUES, limit=1):
            tx.execute(WAITERS.table.delete())
            tx.execute(QUEUES.table.delete())
        for operation in waiting:
            books.record(operation, State.EXPIRED)
        for commitment in missed:
            books.change_commitment(commitment, None)
            event = operation_pb2.ReturnMissed(
                commitment=to_proto(operation_pb2.Commitment, commitment),
                seller=self._market.accounts[commitment.trade.seller_account].owner,
                buyer=self._market.accounts[commitment.trade.buyer_account].owner,
                at=tx.clock.timestamp(),
            )
            tx.publish(event)

    def open(self, tx: Transaction) -> None:
        """Return the repos of the securities that are redeemed today, then pay their holders."""
        if incomes := self._schedule.get(tx.today):
            books = Books(tx, self._market)
            _AutomaticReturns(books, incomes).settle()
            for one in incomes:
                _pay(books, one)
            _note_claims(books, incomes)


class _AutomaticReturns:
    """A return may be paid out of the income that follows it in the same transaction (SEL1054 manual 3).

    One that is short even so stays open, and is reported at the close.
    """

    def __init__(self, books: Books, incomes: Sequence[Income]) -> None:
        self._books, self._incomes = books, incomes
        self._income_due: dict[str, Decimal] = defaultdict(Decimal)  # by settling bank

    def settle(self) -> None:
        if not (pending := list(self._due())):
            return
        for security in {one.security.key for one in self._incomes}:
            for account, quantity in _holders(self._books, security):
                self._income_due[self._bank_of(account)] += income.earned(self._incomes, security, quantity)
        # Securities that were passed on in further repos come back one step at a time.
        while len(left := [chain for chain in pending if not self._settled(chain)]) < len(pending):
            pending = left
        if len(pending) > 1:  # each waits for another, so they can come back only all at once
            self._settled([operation for chain in pending for operation in chain])

    def _due(self) -> Iterator[Chain]:
        """Newest first, which is the order in which securities come back. An intermediary's go together."""
        books = self._books
        due = {commitment.number: commitment for commitment in books.commitments_due() if commitment.is_automatic}
        while due:
            _, newest = due.popitem()
            legs = [newest, *(due.pop(n) for n in newest.partners if n in due and newest.number in due[n].partners)]
            yield [
                returns.automatic_return(leg, books.market, books.today).paired([one.number for one in legs[:place]])
                for place, leg in enumerate(legs)
            ]

    def _settled(self, chain: Chain) -> bool:
        books = self._books
        delivered = ledger.net(map(ledger.delivery_of, chain))
        if any(books.balance(*holding) + change < 0 and change < 0 for holding, change in delivered.items()):
            return False
        due_after: dict[str, Decimal] = {}
        for (security, account), change in delivered.items():
            held, bank = int(books.balance(security, account)), self._bank_of(account)
            before, after = (income.earned(self._incomes, security, units) for units in (held, held + int(change)))
            due_after[bank] = due_after.get(bank, self._income_due[bank]) + after - before
        cash = ledger.net(map(ledger.transfer_of, chain))
        for bank, due in due_after.items():
            after_income = books.balance(RESERVES, bank) + cash.get((RESERVES, bank), 0) + due
            if after_income < 0 and not books.market.has_no_cash_limit(bank):
                return False
        self._income_due |= due_after
        settlement.settle(books, chain)
        return True

    def _bank_of(self, account: str) -> str:
        return self._books.market.party(account).settling_bank


def _holders(books: Books, security: str) -> list[tuple[str, int]]:
    """The accounts that earn a security's income, with what each holds."""
    accounts = books.market.accounts
    balances = books.tx.select(BALANCES, BALANCES.table.c.asset == security)
    held = [one for one in balances if one.amount > 0 and one.holder in accounts]
    return [(one.holder, int(one.amount)) for one in held if accounts[one.holder].kind is not AccountKind.ISSUER]


def _pay(books: Books, due: Income) -> None:
    """The Treasury pays into the reserves of each holder's bank, and takes back what it redeems."""
    market, security = books.market, due.security.key
    holders = [(account, quantity, market.party(account)) for account, quantity in _holders(books, security)]
    books.tx.prefetch(BALANCES.need((security, account)) for account, _, _ in holders)
    books.tx.prefetch(BALANCES.need((RESERVES, party.settling_bank)) for _, _, party in holders)
    for account, quantity, party in holders:
        amount = trades.value_of(due.unit_price, quantity)
        moves_reserves = amount > 0 and party.settling_bank != market.treasury
        str_number = books.next_str_number() if moves_reserves else None
        if moves_reserves:
            books.post(Movement(RESERVES, market.treasury, party.settling_bank, amount), str_number=str_number)
        if due.kind is IncomeKind.REDEMPTION:
            books.post(
                Movement(security, account, market.issuer.number if market.issuer else OUTSIDE, Decimal(quantity))
            )
        paid = IncomePaid(
            due.kind,
            due.security,
            due.unit_price,
            date=books.today,
            account=account,
            owner=party.participant,
            quantity=quantity,
            amount=amount,
            settling_bank=party.settling_bank,
            str_number=str_number,
            at=books.tx.clock.timestamp(),
        )
        books.tx.publish(to_proto(collateral_pb2.IncomePaid, paid))


def _note_claims(books: Books, incomes: Sequence[Income]) -> None:
    """What was paid on securities that are out in repos is their sellers', to be passed on by SEL1066."""
    if earned := [one for one in incomes if one.kind is not IncomeKind.REDEMPTION]:
        for commitment in books.tx.select(COMMITMENTS):
            for one in earned:
                if one.security.key == commitment.trade.security.key:
                    books.tx.put(CLAIMS, claims.claim_of(commitment, one.unit_price, books.tx.next_number("claim")))
