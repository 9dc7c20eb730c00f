"""Shares among the clients what Selic pays on the guarantee accounts (item 9)."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import partial

from sqlalchemy import select, true

from lastro.api.selic.v1.collateral_pb2 import INCOME_KIND_AMORTISATION, INCOME_KIND_REDEMPTION, IncomePaid
from lastro_guarantees.custody import Custody, collateral_of
from lastro_guarantees.directory import client_of
from lastro_guarantees.domain import bonds, income
from lastro_guarantees.domain.arithmetic import total
from lastro_guarantees.domain.holdings import Holding
from lastro_guarantees.domain.ledger import Cause
from lastro_guarantees.domain.orders import IncomeType
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import COLLATERAL, PAYOUTS, TRANSFERS, Payout
from lastro_market.money import multiply, truncate
from lastro_runtime.storage import Transaction

_KINDS = {INCOME_KIND_REDEMPTION: IncomeType.REDEMPTION, INCOME_KIND_AMORTISATION: IncomeType.AMORTISATION}
_transfers = TRANSFERS.table.c
_HOLDERS = select(COLLATERAL.table.c.client).where(COLLATERAL.table.c.holds_federal_bonds == true())


class Payouts:
    """A payment waits for its day to open here, and for open transfers to tell who held the bonds on that day."""

    def __init__(self, reference: Reference, custody: Custody) -> None:
        self._accounts, self._custody = reference.guarantee_accounts, custody

    def note(self, tx: Transaction, paid: IncomePaid, offset: int) -> None:
        if paid.account in self._accounts:
            tx.put(PAYOUTS, Payout(offset, paid))
            self.share_out(tx)

    def share_out(self, tx: Transaction) -> None:
        for payout in tx.select(PAYOUTS):
            if payout.paid.date > str(tx.today):
                return
            open_transfers = tx.select(TRANSFERS, _transfers.is_open == true())
            if all(transfer.call.security.code != payout.paid.security.code for transfer in open_transfers):
                self._pay(tx, payout.paid)
                tx.delete(PAYOUTS, payout.log_offset)

    def _pay(self, tx: Transaction, paid: IncomePaid) -> None:
        entitled = _entitled(tx, paid)
        quantities = [holding.quantity for holding in entitled.values()]
        amounts = income.apportion(truncate(multiply(total(quantities), Decimal(paid.unit_price))), quantities)
        kind = _KINDS.get(paid.kind, IncomeType.COUPON)
        for (code, holding), amount in zip(entitled.items(), amounts, strict=True):
            pay = partial(income.pay, entitled=holding, kind=kind, amount=amount)
            self._custody.change(tx, client_of(tx, code), Cause.INCOME, pay)


def anyone_holds_bonds(tx: Transaction) -> bool:
    return tx.execute(_HOLDERS.limit(1)).first() is not None


def _entitled(tx: Transaction, paid: IncomePaid) -> dict[str, Holding]:
    """What each client held when the day of the payment opened in Selic."""
    asset, later = bonds.bond(paid.security.code, date.fromisoformat(paid.security.maturity)), defaultdict(list)
    for transfer in tx.select(TRANSFERS, _transfers.moved_on >= date.fromisoformat(paid.date)):
        if transfer.move.asset == asset:
            later[transfer.client].append(transfer.move)
    codes = sorted({*tx.execute(_HOLDERS).scalars(), *later})
    tx.prefetch(COLLATERAL.need(code) for code in codes)
    entitled = {}
    for code in codes:
        collateral = collateral_of(tx, client_of(tx, code))
        holding = bonds.held_before(collateral, asset, later[code])
        if collateral.guarantee_account == paid.account and holding.quantity > 0:
            entitled[code] = holding
    return entitled
