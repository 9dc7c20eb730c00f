"""The one way in which a client's collateral changes."""

from collections.abc import Callable
from datetime import date

from sqlalchemy import true

from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.holdings import Collateral
from lastro_guarantees.domain.ledger import Cause, LedgerEntry, changes
from lastro_guarantees.domain.lines import Postings
from lastro_guarantees.domain.market import Law
from lastro_guarantees.journal import add_to_statement
from lastro_guarantees.store import COLLATERAL, LEDGER, TRANSFERS
from lastro_market.values import replace
from lastro_runtime.storage import Transaction

Change = Callable[[Postings, Collateral], Collateral]


def collateral_of(tx: Transaction, client: Client) -> Collateral:
    return tx.get(COLLATERAL, client.code) or Collateral(client.code)


def with_custodian(tx: Transaction, client: Client) -> Collateral:
    """A client's collateral. It is tied to a bank only while it has bonds, or some are on their way."""
    held, transfers = collateral_of(tx, client), TRANSFERS.table.c
    on_their_way = transfers.is_open == true(), transfers.client == client.code
    if held.holds_federal_bonds or (held.bank and tx.select(TRANSFERS, *on_their_way, limit=1)):
        return held
    return replace(held, bank="", guarantee_account="")


class Custody:
    def __init__(self, law: Law) -> None:
        self._law = law

    def postings(self, client: Client, day: date) -> Postings:
        return Postings(client, day, self._law)

    def change(self, tx: Transaction, client: Client, cause: Cause, rule: Change, day: date | None = None) -> None:
        """Apply a rule, and store the collateral, the ledger's entries and the statement's lines together."""
        postings, before = self.postings(client, day or tx.today), collateral_of(tx, client)
        after = rule(postings, before)
        if after is not before:
            tx.put(COLLATERAL, after)
        for asset, account, quantity in changes(before, after):
            number = tx.next_number("ledger")
            tx.put(LEDGER, LedgerEntry(client.code, number, postings.day, asset, account, cause, quantity))
        add_to_statement(tx, client, postings.day, postings.lines, postings.taxes)
