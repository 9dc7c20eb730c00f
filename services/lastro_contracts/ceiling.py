"""Keeps a new contract from taking its bank's position past what the replies and the columns can hold.

The position service is behind this one, so the position is worked out from the journal. That is slow, and is done
only once all the contracts ever registered add up to enough for one to matter.
"""

import math
from decimal import Decimal

from lastro_contracts.domain import positions
from lastro_contracts.domain.checks import Market
from lastro_contracts.store import JOURNAL
from lastro_market.money import ZERO
from lastro_runtime.storage import Transaction

_TURNOVER = "turnover"  # a mark: at least the sum of all contracts, in any currency, or else the ceiling itself
_columns = JOURNAL.table.c


def require_room(tx: Transaction, market: Market, bank: str, currency: str, signed_amount: Decimal) -> None:
    turnover = tx.mark(_TURNOVER) + math.ceil(abs(signed_amount))
    opening = market.opening_positions.get((bank, currency), ZERO)
    if turnover + abs(opening) >= positions.CEILING:
        entries = tx.select(JOURNAL, _columns.bank == bank, _columns.currency == currency, order_by=[])
        positions.check_room(opening + positions.net(entries), signed_amount)
    tx.set_mark(_TURNOVER, min(turnover, positions.CEILING))
