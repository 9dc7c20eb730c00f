"""Applies the contracts service's events to the positions."""

from dataclasses import dataclass
from decimal import Decimal

from lastro.api.contracts.v1.contract_pb2 import ContractChanged
from lastro_market.fx import Side
from lastro_position.domain.position import Book, contracted
from lastro_position.store import BOOKS, MOVEMENTS, Movement
from lastro_runtime.follower import Handler
from lastro_runtime.mapping import from_proto
from lastro_runtime.storage import Transaction


@dataclass(frozen=True, slots=True)
class _Deal:
    side: Side
    currency: str
    amount: Decimal


def _contract_changed(tx: Transaction, change: ContractChanged, offset: int) -> None:
    bank = change.contract.bank
    for event in change.events:
        if event.HasField("contracted"):
            deal = from_proto(_Deal, event.contracted.terms)
            book = contracted(tx.get(BOOKS, bank) or Book(bank), deal.side, deal.currency, deal.amount)
            tx.put(BOOKS, book)
            tx.put(MOVEMENTS, Movement(offset, (book.position_in(deal.currency),)))


HANDLERS = [Handler(ContractChanged, _contract_changed, needs=lambda change: [BOOKS.need(change.contract.bank)])]
