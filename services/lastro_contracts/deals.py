"""The only ways in which an interbank deal changes, and what the calendar does to it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from lastro.api.contracts.v1 import deal_pb2
from lastro_contracts import ceiling
from lastro_contracts.domain import blind_screen, reports
from lastro_contracts.domain.checks import Market
from lastro_contracts.domain.deal import PENDING, Deal, DealState
from lastro_contracts.store import DEAL_SIDES, DEALS, JOURNAL, SCREEN_KEYS, DealSide, KeyHolder
from lastro_market.fx import Side
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Transaction


def save(tx: Transaction, deal: Deal) -> deal_pb2.Deal:
    tx.put(DEALS, deal)
    for side, party in deal.parties.items():
        tx.put(DEAL_SIDES, DealSide(deal.number, side, party.bank, side in deal.open_sides))
    return to_proto(deal_pb2.Deal, deal)


def await_word(tx: Transaction, deal: Deal) -> deal_pb2.Deal:
    """Store a deal that has just come to a step at which it waits."""
    return save(tx, replace(deal, waiting_since=tx.clock.timestamp()))


def with_key(tx: Transaction, clearing_house: str, key: str) -> Deal | None:
    holder = tx.get(SCREEN_KEYS, (clearing_house, key))
    return tx.get(DEALS, holder.deal) if holder else None


def take_key(tx: Transaction, deal: Deal, field: str) -> None:
    """From now on, a blind screen's key names this deal."""
    if deal.screen:
        blind_screen.require_free_key(deal, with_key(tx, deal.clearing_house, deal.screen.key), field)
        tx.put(SCREEN_KEYS, KeyHolder(deal.clearing_house, deal.screen.key, deal.number))


def decide(
    tx: Transaction, deals: Sequence[Deal], market: Market, field: str = "deal"
) -> tuple[list[deal_pb2.Deal], int]:
    """Store deals that were just contracted or rejected. Returns them, and their offset in the log.

    `field` is the one at fault if a position has no room for them.
    """
    deals = [replace(deal, waiting_since=None, decided_at=tx.clock.timestamp()) for deal in deals]
    decided = [save(tx, deal) for deal in deals]
    for deal in deals:
        for side in deal.open_sides:
            ceiling.count(tx, deal.terms.amount)
            _journal(tx, deal, side)
        if deal.due_on and deal.due_on <= tx.today:
            _settle_automatically(tx, deal)
    offset = tx.publish(deal_pb2.DealsDecided(deals=decided))
    ceiling.require_room(tx, market, offset, field)
    return decided, offset


def settle(tx: Transaction, deal: Deal, side: Side, on: date) -> Deal:
    deal = deal.settled(side, on)
    save(tx, deal)
    _journal(tx, deal, side)
    return deal


def lapse(tx: Transaction, deal: Deal) -> None:
    """Both legs of an arbitrage must lapse together. They make one notice (CAM0055)."""
    lapsed = save(tx, replace(deal, state=DealState.LAPSED, waiting_since=None))
    if deal.other_leg is None or deal.number < deal.other_leg:
        tx.publish(deal_pb2.DealLapsed(deal=lapsed, lapsed_at=tx.clock.timestamp()))


def pending(tx: Transaction) -> list[Deal]:
    """The deals that wait for someone's word, oldest first."""
    return [deal for deal in _due(tx) if deal.state in PENDING]


def let_pending_lapse(tx: Transaction) -> None:
    """At the close of a day."""
    for deal in pending(tx):
        lapse(tx, deal)


def settle_what_is_due(tx: Transaction) -> None:
    """At the opening of a day."""
    for deal in _due(tx):
        _settle_automatically(tx, deal)


def _due(tx: Transaction) -> list[Deal]:
    columns = DEALS.table.c
    return tx.select(DEALS, columns.due_on <= tx.today, order_by=[columns.due_on, columns.number])


def _settle_automatically(tx: Transaction, deal: Deal) -> None:
    for side in deal.open_sides:
        deal = settle(tx, deal, side, deal.terms.settles_on)


def _journal(tx: Transaction, deal: Deal, side: Side) -> None:
    tx.put(JOURNAL, reports.entry_of_deal(tx.next_number("journal"), deal, side))
