"""What Selic's hours refuse, and what happens by its clock and the STR's."""

from collections import Counter
from datetime import datetime

from lastro.api.selic.v1 import str_pb2
from lastro_market.hours import System
from lastro_market.participants import Role
from lastro_market.tallies import STR_NOTICES
from lastro_runtime.duties.audit import Audit
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import LOG
from lastro_selic import entry, settlement
from lastro_selic.books import Books
from lastro_selic.day import Day
from lastro_selic.domain import lapsing
from lastro_selic.domain.ledger import RESERVES
from lastro_selic.domain.market import Market
from lastro_selic.store import BALANCES
from lastro_world import World
from lastro_world.tables.hours import schedules_of
from lastro_world.tables.network import Participant

_STR_IS_OPEN = "str_is_open"  # a mark: what its holders were last told


class Hours:
    def __init__(self, world: World, market: Market, day: Day) -> None:
        institutions = (one.ispb for one in world.rows(Participant) if one.roles - {Role.FX_BROKER})
        self._holders = [ispb for ispb in institutions if market.participants[ispb].settles]  # of reserves
        self._selic = schedules_of(world).get(System.SELIC)
        self._market, self._day = market, day

    def require_open(self, tx: Transaction, request: object) -> None:
        if self._selic:
            self._selic.require_open(tx.clock.now())

    def end_waits(self, tx: Transaction) -> datetime | None:
        """Expire the commands that have waited too long, and at the close all that is open."""
        if not (hours := self._selic):
            return None
        books, now, closing = Books(tx, self._market), tx.clock.now(), hours.closing(tx.today)
        if now >= closing:
            self._day.close(tx)
            return None
        moments = [closing]
        for operation in books.open_operations() if hours.wait else ():
            if (moment := lapsing.lapses_at(operation, hours)) and moment > now:
                moments.append(moment)
            elif moment and not lapsing.never_lapses(chain := books.chain_of(operation)):
                entry.expire(books, chain)
        return min(moments)

    def open_and_close_str(self, tx: Transaction) -> datetime | None:
        if not (hours := self._market.str_hours):
            return None
        now = tx.clock.now()
        if (is_open := hours.is_open(now)) != bool(tx.mark(_STR_IS_OPEN)):
            tx.set_mark(_STR_IS_OPEN, int(is_open))
            at = now.isoformat()
            tx.publish(str_pb2.StrOpened(at=at, holders=self._holders) if is_open else self._closed(tx, at))
            if is_open:
                settlement.resume(Books(tx, self._market))
        return next((one for one in (hours.opening(tx.today), hours.closing(tx.today)) if one > now), None)

    def _closed(self, tx: Transaction, at: str) -> str_pb2.StrClosed:
        tx.prefetch(BALANCES.need((RESERVES, holder)) for holder in self._holders)
        books, closed = Books(tx, self._market), str_pb2.StrClosed(at=at)
        for holder in self._holders:
            closed.balances.add(holder=holder, amount=f"{books.balance(RESERVES, holder):.2f}")
        return closed


async def tally_notices(audit: Audit) -> None:
    """Each opening and close of the STR is owed to each holder."""
    owed, opened = Counter[str](), str_pb2.StrOpened.DESCRIPTOR.full_name
    async for one in audit.each(LOG, LOG.table.c.type.in_([opened, str_pb2.StrClosed.DESCRIPTOR.full_name])):
        if one.type == opened:
            owed["STR0017"] += len(str_pb2.StrOpened.FromString(one.event).holders)
        else:
            holders = len(str_pb2.StrClosed.FromString(one.event).balances)
            owed.update(STR0015=holders, STR0016=holders)
    for notice, count in owed.items():
        audit.tally(STR_NOTICES, notice, count)
