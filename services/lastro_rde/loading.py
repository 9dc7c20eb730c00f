"""What a load of the world does to the registrations."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

from lastro_rde.domain.registration import Allowance, AllowanceKind, Registration
from lastro_rde.store import REGISTRATIONS, registration_of
from lastro_runtime.duties.world.stored import Loading
from lastro_runtime.storage import Transaction
from lastro_world.change import Change
from lastro_world.tables.fx import Rde

_CEILINGS = (AllowanceKind.INFLOW, AllowanceKind.FUNDS)  # a registration has at most one of each


def extended(stored: Registration, listed: Registration) -> Registration:
    """Raise the ceilings and add the new allowances. What was drawn stays drawn, and each allowance keeps its index."""
    ceilings = {one.kind: one.amount for one in listed.allowances if one.kind in _CEILINGS}
    kept = [_raised(one, ceilings.get(one.kind, one.amount)) for one in stored.allowances]
    new = Counter(listed.allowances) - Counter(replace(one, left=one.amount) for one in kept)
    return replace(listed, allowances=(*kept, *new.elements()))


def _raised(allowance: Allowance, amount: Decimal) -> Allowance:
    return replace(allowance, amount=amount, left=allowance.left + amount - allowance.amount)


def _apply(tx: Transaction, change: Change) -> None:
    rows = [edit.after for edit in change.of(Rde)]
    tx.prefetch(REGISTRATIONS.need(row.number) for row in rows)
    for row in rows:
        stored, listed = tx.get(REGISTRATIONS, row.number), registration_of(row)
        tx.put(REGISTRATIONS, extended(stored, listed) if stored else listed)


LOADING = Loading(_apply)
