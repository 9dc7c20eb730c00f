"""The series that ended on an earlier day. Options' codes are used again, so a later price lists a series anew."""

from datetime import date

from lastro_guarantees.domain.market import Instrument, SettlementPrice
from lastro_guarantees.store import EXPIRIES, PRICES, Expiry
from lastro_runtime.storage import Transaction


def expired_on(tx: Transaction, instrument: Instrument) -> date | None:
    expiry = tx.get(EXPIRIES, _key(instrument))
    return expiry.date if expiry and all(price.instrument != instrument for price in _todays(tx)) else None


def note(tx: Transaction) -> None:
    """Take in the prices of the day that closes."""
    tx.prefetch(EXPIRIES.need(_key(price.instrument)) for price in _todays(tx))
    for price in _todays(tx):
        key = _key(price.instrument)
        if price.expires:
            tx.put(EXPIRIES, Expiry(*key, tx.today))
        elif tx.get(EXPIRIES, key):
            tx.delete(EXPIRIES, key)


def _todays(tx: Transaction) -> tuple[SettlementPrice, ...]:
    return stored.prices if (stored := tx.get(PRICES, tx.today)) else ()


def _key(instrument: Instrument) -> tuple[str, int, str]:
    return instrument.commodity, instrument.market.value, instrument.series
