"""Keeps any change from taking a bank's position past what the replies and the columns can hold.

The position service is behind this one, so the positions are worked out here too, from the log. That begins only once
all the contracts ever registered add up to enough for one to matter.
"""

import json
import math
from collections.abc import Mapping
from decimal import Decimal

from lastro.api.contracts.v1.contract_pb2 import ContractChanged
from lastro.api.contracts.v1.deal_pb2 import DEAL_STATE_CONTRACTED, DealsDecided
from lastro.api.contracts.v1.incorporations_pb2 import INCORPORATION_SCOPE_ALL, ContractsIncorporated
from lastro.api.fx.v1 import fx_pb2
from lastro_contracts.domain import positions
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.positions import Holder, Moves
from lastro_market.fx import POSITION_SIGNS
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, LOG, Document, Entry

_TURNOVER = "turnover"  # a mark: at least the sum of all contracts, in any currency, or else the ceiling itself
_FOLDED = "positions"  # a mark: an offset in the log. A document: how far each position had moved by then
_AT_A_TIME = 2_000
_SIGNS = {fx_pb2.EventKind.Value(f"EVENT_KIND_{kind.name}"): sign for kind, sign in POSITION_SIGNS.items()}


def count(tx: Transaction, amount: Decimal) -> None:
    """Of each new contract, before it is stored."""
    tx.set_mark(_TURNOVER, min(tx.mark(_TURNOVER) + math.ceil(amount), positions.CEILING))


def require_room(tx: Transaction, market: Market, offset: int, field: str) -> None:
    """Refuse the change that has just been published at this offset, if it takes a position too far."""
    opening = market.opening_positions
    if tx.mark(_TURNOVER) + sum(map(abs, opening.values())) < positions.CEILING:
        return
    stored = tx.get(DOCUMENTS, _FOLDED)
    moved = [((bank, code), Decimal(amount)) for bank, code, amount in json.loads(stored.text if stored else "[]")]
    held, columns = {**opening, **positions.added(opening, moved)}, LOG.table.c
    for start in range(tx.mark(_FOLDED) + 1, offset + 1, _AT_A_TIME):
        for entry in tx.select(LOG, columns.log_offset.between(start, min(start + _AT_A_TIME - 1, offset))):
            after = positions.added(held, _moves(entry, held))
            if entry.log_offset == offset:
                positions.check_room(held, after, field)
            held |= after
    rows = [(*holder, str(amount - opening.get(holder, 0))) for holder, amount in held.items()]
    tx.put(DOCUMENTS, Document(_FOLDED, json.dumps(rows)))
    tx.set_mark(_FOLDED, offset)


def _moves(entry: Entry, held: Mapping[Holder, Decimal]) -> Moves:
    match entry.type:
        case ContractChanged.DESCRIPTOR.full_name:
            return _of_events(ContractChanged.FromString(entry.event))
        case DealsDecided.DESCRIPTOR.full_name:
            return _of_deals(DealsDecided.FromString(entry.event))
        case ContractsIncorporated.DESCRIPTOR.full_name:
            return _of_incorporation(ContractsIncorporated.FromString(entry.event), held)
        case _:
            return []


def _of_events(change: ContractChanged) -> Moves:
    terms = change.contract.terms
    side = 1 if terms.side == fx_pb2.SIDE_PURCHASE else -1
    return [
        ((change.contract.bank, terms.currency), way * _SIGNS[event.kind] * Decimal(event.amount))
        for way, events in ((side, change.events), (-side, change.undone))
        for event in events
        if event.kind in _SIGNS
    ]


def _of_deals(decided: DealsDecided) -> Moves:
    return [
        ((party.bank, deal.terms.currency), sign * Decimal(deal.terms.amount))
        for deal in decided.deals
        for sign, party in ((1, deal.buyer), (-1, deal.seller))
        if party.bank and deal.state == DEAL_STATE_CONTRACTED
    ]


def _of_incorporation(event: ContractsIncorporated, held: Mapping[Holder, Decimal]) -> Moves:
    if event.scope == INCORPORATION_SCOPE_ALL:
        amounts = {currency: amount for (bank, currency), amount in held.items() if bank == event.transferor}
    else:
        amounts = {one.currency: Decimal(one.amount) for one in event.open_amounts}
    return positions.handed_over(event.transferor, event.acquirer, amounts)
