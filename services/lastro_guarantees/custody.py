"""The one way in which a client's collateral changes."""

from collections.abc import Callable
from datetime import date

from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.holdings import Collateral
from lastro_guarantees.domain.ledger import Cause, LedgerEntry, changes
from lastro_guarantees.domain.lines import Postings
from lastro_guarantees.domain.market import Law
from lastro_guarantees.journal import add_to_statement
from lastro_guarantees.store import COLLATERAL, LEDGER
from lastro_runtime.storage import Transaction

Change = Callable[[Postings, Collateral], Collateral]


def collateral_of(tx: Transaction, client: Client) -> Collateral:
    return tx.get(COLLATERAL, client.code) or Collateral(client.code)


class Custody:
    def __init__(self, law: Law) -> None:
        self._law = law

    def postings(self, client: Client, day: date) -> Postings:
        return Postings(client, day, self._law)

    def change(self, tx: Transaction, client: Client, cause: Cause, rule: Change, day: date | None = None) -> None:
        """Apply a rule, and store the collateral, the ledger's entries and the statement's lines together."""
        postings, before = self.postings(client, day or tx.today), collateral_of(tx, client)
        after = rule(postings, before)
        if after != before:
            tx.put(COLLATERAL, after)
        for asset, account, quantity in changes(before, after):
            number = tx.next_number("ledger")
            tx.put(LEDGER, LedgerEntry(client.code, number, postings.day, asset, account, cause, quantity))
        add_to_statement(tx, client, postings.day, postings.lines, postings.taxes)
