"""What a load of the world does to Selic's books."""

from collections.abc import Iterator

from lastro_runtime.duties.world.stored import Loading
from lastro_runtime.storage import Transaction
from lastro_selic import settlement
from lastro_selic.books import Books
from lastro_selic.domain.ledger import RESERVES
from lastro_selic.store import LIMITS
from lastro_selic.world import is_return_number_taken, market_of, open_entries, opening_holdings
from lastro_world import Objection
from lastro_world.change import Change
from lastro_world.tables.network import Participant
from lastro_world.tables.selic import Account, Repo, SettlementLimit


def _apply(tx: Transaction, change: Change) -> None:
    """Openings are posted today, and free the sales that were waiting for them."""
    books = Books(tx, market_of(change.after))
    holdings = [movement for edit in change.of(Account) for movement in opening_holdings(edit.after, edit.before)]
    open_entries(books, change.added, holdings)
    settlement.wake(books, holdings)


def _objections(tx: Transaction, change: Change) -> Iterator[Objection]:
    for limit in change.added.rows(SettlementLimit):
        if tx.get(LIMITS, (limit.settling_bank, limit.non_settling)):
            yield Objection.to(limit, "amount", "the settling bank has set this limit already; SEL1095 changes it")
    for repo in change.added.rows(Repo):
        if is_return_number_taken(tx, repo.number):
            yield Objection.to(repo, "number", "Selic has given this return number to another repo")
    before, after = market_of(change.before), market_of(change.after)
    for old, new in ((before.treasury, after.treasury), (before.central_bank, after.central_bank)):
        if not after.has_no_cash_limit(old) and Books(tx, before).balance(RESERVES, old) < 0:
            successors = (edit.after for edit in change.of(Participant) if edit.after.ispb == new)
            words = f"it would take this role from {old}, whose reserves are overdrawn under it"
            yield from (Objection.to(row, "roles", words) for row in successors)


LOADING = Loading(_apply, _objections)
