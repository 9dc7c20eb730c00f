"""Applies the contracts service's events to the positions."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from lastro.api.contracts.v1.contract_pb2 import ContractChanged, Event
from lastro.api.contracts.v1.deal_pb2 import DEAL_STATE_CONTRACTED, DealsDecided
from lastro.api.contracts.v1.incorporations_pb2 import INCORPORATION_SCOPE_ALL, ContractsIncorporated
from lastro.api.fx.v1.fx_pb2 import SIDE_PURCHASE
from lastro_market.fx import Side
from lastro_position import flows
from lastro_position.domain.position import Position, Step, hand_over, shift
from lastro_position.store import BOOKS, MOVEMENTS, Movement, book_of
from lastro_runtime.duties.follower import Handler
from lastro_runtime.rpc.mapping import from_proto
from lastro_runtime.storage import Transaction
from lastro_runtime.telemetry import tracing


def _contract_changed(tx: Transaction, change: ContractChanged, offset: int) -> None:
    terms = change.contract.terms
    tracing.annotate(contract=change.contract.number)
    side = Side.PURCHASE if terms.side == SIDE_PURCHASE else Side.SALE
    steps = _steps(change.events)
    if (amount := shift(side, steps, _steps(change.undone))) is not None:
        tx.put(MOVEMENTS, Movement.of(offset, [_move(tx, change.contract.bank, terms.currency, amount)]))
    if side is Side.PURCHASE and terms.HasField("registered_client"):
        flows.record(tx, change, steps)


def _deals_decided(tx: Transaction, decided: DealsDecided, offset: int) -> None:
    """The notice of a rejection carries the positions too, so they are kept although they do not move."""
    touched = []
    for deal in decided.deals:
        for side, party in ((Side.PURCHASE, deal.buyer), (Side.SALE, deal.seller)):
            if party.bank and deal.state == DEAL_STATE_CONTRACTED:
                _move(tx, party.bank, deal.terms.currency, side.signed(Decimal(deal.terms.amount)))
            if party.bank:
                touched.append((party.bank, deal.terms.currency))
    positions = [book_of(tx, bank).position_in(code) for bank, code in dict.fromkeys(touched)]
    tx.put(MOVEMENTS, Movement.of(offset, positions))


def _incorporated(tx: Transaction, event: ContractsIncorporated, offset: int) -> None:
    transferor = book_of(tx, event.transferor)
    listed = tuple(Position(event.transferor, one.currency, Decimal(one.amount)) for one in event.open_amounts)
    moved = tuple(
        one for one in (transferor.positions if event.scope == INCORPORATION_SCOPE_ALL else listed) if one.amount
    )
    transferor, acquirer = hand_over(transferor, book_of(tx, event.acquirer), moved)
    tx.put(BOOKS, transferor)
    tx.put(BOOKS, acquirer)
    tx.put(MOVEMENTS, Movement.of(offset, transferor.positions + acquirer.positions, moved))


def _steps(events: Iterable[Event]) -> list[Step]:
    return [from_proto(Step, event) for event in events]


def _move(tx: Transaction, bank: str, currency: str, amount: Decimal) -> Position:
    book = book_of(tx, bank).plus(currency, amount)
    tx.put(BOOKS, book)
    return book.position_in(currency)


HANDLERS: list[Handler[Any]] = [
    Handler(ContractChanged, _contract_changed, needs=lambda change: [BOOKS.need(change.contract.bank)]),
    Handler(DealsDecided, _deals_decided),
    Handler(ContractsIncorporated, _incorporated),
]
