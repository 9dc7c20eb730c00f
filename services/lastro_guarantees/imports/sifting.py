"""The rows that an import counts and leaves out: prices of no use, and trades that are booked already."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from lastro_guarantees import journal
from lastro_guarantees.domain.entries import Entry, Trade
from lastro_guarantees.domain.market import Commodity, Instrument, Market, SettlementPrice, as_listed
from lastro_guarantees.imports.rows import Sifted, for_each
from lastro_guarantees.store import CLIENTS
from lastro_market.bmf import CLIENT_CODE
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from lastro_market.wording import counted
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.storage import Transaction

_COMMODITIES_NAMED = 12
_LONGEST_CODE = 20  # to name in a warning


def price_in(known: Mapping[str, Commodity], row: Any) -> SettlementPrice:
    """Of a commodity that the world lacks only the code is read, so that nothing else in its row refuses the list."""
    if (code := row.instrument.commodity) in known or not code.isalnum() or code != code.upper():
        return parse(SettlementPrice, row)
    return SettlementPrice(Instrument(code[:_LONGEST_CODE], Market.FUTURE))


def useless_prices(known: Mapping[str, Commodity], tx: Transaction, rows: Sequence[SettlementPrice]) -> Sifted:
    """The exchange lists every commodity, and series that have no price."""
    foreign, blank, in_reais = dict[int, str](), set[int](), set[str]()
    for place, row in enumerate(rows):
        if (commodity := known.get(row.instrument.commodity)) is None:
            foreign[place] = row.instrument.commodity
        elif not (row.price or row.expires) or _is_in_no_unit(commodity, row):
            blank.add(place)
        elif commodity.multiplier is None and row.point_value not in (None, 1):
            in_reais.add(commodity.code)
    lacking = _named(foreign.values())
    remarks = (
        (foreign, f"skipped {counted(len(foreign), 'row')} of commodities that the world lacks: {lacking}"),
        (blank, f"skipped {counted(len(blank), 'row')} with no price"),
        (in_reais, f"the world gives no multiplier for {_named(in_reais)}, so trades count in reais a contract"),
    )
    return Sifted(frozenset((*foreign, *blank)), [words for found, words in remarks if found])


def _is_in_no_unit(commodity: Commodity, row: SettlementPrice) -> bool:
    """Where none of a commodity's prices moved, the exchange's table does not tell what its points are worth."""
    stood_still = row.adjustment == 0 and row.previous == row.price and not row.expires
    return stood_still and not (commodity.multiplier or row.point_value)


def _named(commodities: Iterable[str]) -> str:
    codes = sorted(set(commodities))
    return ", ".join(codes[:_COMMODITIES_NAMED]) + ", ..." * (len(codes) > _COMMODITIES_NAMED)


def booked_trades(tx: Transaction, rows: Sequence[Entry]) -> Sifted:
    """A trade with a number is booked once, however often it is sent."""
    if not (numbered := list(filter(_number_of, rows))):
        return Sifted()
    canonical = cache(CLIENT_CODE.write)
    found = (tx.get(CLIENTS, code) for code in {canonical(row.client) for row in numbered})
    booked: dict[object, tuple[object, ...]] = {}

    def is_booked(row: Entry) -> bool:
        trade = row.detail
        assert isinstance(trade, Trade)
        key = canonical(row.client), as_listed(trade.instrument), trade.side, trade.trade_number
        known = key in booked
        if booked.setdefault(key, (trade.quantity, trade.price)) != (trade.quantity, trade.price):
            raise Refusal(BmfReason.NUMBER_REUSED, "trade_number", "its quantity or price differs")
        return known

    for entries in journal.entries_of(tx, [client for client in found if client]).values():
        for entry in filter(_number_of, entries):
            is_booked(entry)
    again = for_each(rows, lambda row: bool(_number_of(row)) and is_booked(row))
    places = frozenset(place for place, is_again in enumerate(again) if is_again)
    words = f"skipped {counted(len(places), 'trade')} already booked under the same number"
    return Sifted(places, [words] if places else [], booked=True)


def _number_of(entry: Entry) -> str:
    return entry.detail.trade_number if isinstance(entry.detail, Trade) else ""
