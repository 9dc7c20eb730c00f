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
from lastro_selic.domain import income, ledger, returns, trades
from lastro_selic.domain.chains import Chain
from lastro_selic.domain.income import Income, IncomeKind, IncomePaid
from lastro_selic.domain.ledger import OUTSIDE, RESERVES, Movement
from lastro_selic.domain.market import Market
from lastro_selic.store import BALANCES, OPERATIONS, QUEUES, WAITERS


class Day:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._schedule = income.schedule(market.securities.values())

    def close(self, tx: Transaction) -> None:
        """Expire what still waits, and report the returns that were due."""
        books, columns = Books(tx, self._market), OPERATIONS.table.c
        waiting, missed = tx.select(OPERATIONS, columns.date == books.today, columns.is_open), books.commitments_due()
        if tx.select(QUEUES, limit=1):
            tx.execute(WAITERS.table.delete())
            tx.execute(QUEUES.table.delete())
        for operation in waiting:
            books.record(operation, State.EXPIRED)
        for commitment in missed:
            books.close_commitment(commitment.number)
            event = operation_pb2.ReturnMissed(
                commitment=to_proto(operation_pb2.Commitment, commitment),
                seller=self._market.accounts[commitment.trade.seller_account].owner,
                buyer=self._market.accounts[commitment.trade.buyer_account].owner,
            )
            tx.publish(event)

    def open(self, tx: Transaction) -> None:
        """Return the repos of the securities that are redeemed today, then pay their holders."""
        if incomes := self._schedule.get(tx.today):
            books = Books(tx, self._market)
            _AutomaticReturns(books, incomes).settle()
            for one in incomes:
                _pay(books, one)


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

    def _due(self) -> Iterator[Chain]:
        """Newest first, which is the order in which securities come back. An intermediary's two go together."""
        books = self._books
        redeemed = {one.security for one in self._incomes if one.kind is IncomeKind.REDEMPTION}
        due = {
            commitment.number: returns.automatic_return(commitment, books.market, books.today)
            for commitment in books.commitments_due()
            if commitment.trade.security in redeemed
        }
        while due:
            _, operation = due.popitem()
            yield [operation, due.pop(operation.paired_with)] if operation.paired_with else [operation]

    def _settled(self, chain: Chain) -> bool:
        books = self._books
        if ledger.shortages(chain, books.balance):
            return False
        due_after: dict[str, Decimal] = {}
        for (security, account), change in ledger.net(map(ledger.delivery_of, chain)).items():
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
        if moves_reserves:
            books.post(Movement(RESERVES, market.treasury, party.settling_bank, amount))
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
            str_number=books.next_str_number() if moves_reserves else None,
        )
        books.tx.publish(to_proto(collateral_pb2.IncomePaid, paid))
