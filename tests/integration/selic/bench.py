"""Selic's books on a real database, with no server in front of them."""

import asyncio
import itertools
from datetime import date
from functools import partial

from lastro_market.selic import State
from lastro_runtime.duties.audit import Audit
from lastro_runtime.duties.business_day import BusinessDay
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_runtime.storage.tables import LOG
from lastro_selic import audit, entry
from lastro_selic.books import Books
from lastro_selic.day import Day
from lastro_selic.domain import orders
from lastro_selic.world import market_of, seed
from lastro_world import World
from lastro_world.change import merged
from tests.support.selic import BUYER, FAR, SELLER, TODAY, market, order, world


class Bench:
    def __init__(self, folder, url=None, more="", first_day=TODAY):
        """`more` is TOML with entries to add to the world, or to change in it."""
        self.world, self._first_day = merged(world(), World.read(more)) if more else world(), first_day
        assert not more or not list(self.world.objections())
        self.market = market_of(self.world) if more else market()
        self._runner, self._database = asyncio.Runner(), open_database("selic", folder, url)
        self._store = Store(self._database)
        self._day, hooks = BusinessDay(self._store), Day(self.market)
        self._day.on_close.append(hooks.close)
        self._day.on_open.append(hooks.open)
        self._spare_numbers = itertools.count(800_000)

    def __enter__(self):
        def set_up(tx):
            if not tx.mark("day"):
                tx.today = self._first_day
                seed(tx, self.world)

        self._runner.run(upgrade(self._database, "lastro_selic"))
        self._runner.run(self._write(set_up))
        return self

    def __exit__(self, *_):
        self._runner.run(self._store.close())
        self._runner.close()

    def do(self, action, *arguments):
        """Run a function of the books in a transaction of its own."""
        return self._runner.run(self._write(partial(self._on_books, action, arguments)))

    def do_together(self, calls):
        """Run (function, argument) pairs in one batch. Returns each one's result or exception."""

        async def batch():
            results = [self._store.write(partial(self._on_books, action, [argument])) for action, argument in calls]
            return await asyncio.gather(*results, return_exceptions=True)

        return self._runner.run(batch())

    def enter(self, *arguments, **command):
        return self.do(entry.enter, order(*arguments, **command))

    def both(self, number, trade, terms=None, seller_names=None, buyer_names=None, **buyers_command):
        self.enter(number, SELLER, trade, terms, seller_names)
        return self.enter(number, BUYER, trade, terms, buyer_names, **buyers_command)

    def settled(self, *arguments, **command):
        operation = self.both(*arguments, **command)
        assert operation.state is State.SETTLED, operation.state
        return operation

    def cancel(self, bank, side, target):
        return self.do(entry.cancel, orders.Cancel(next(self._spare_numbers), bank.ispb, side, target))

    def advance(self, day=None):
        return date.fromisoformat(self._runner.run(self._day.advance(day)).date)

    def problems(self):
        """What Selic's audit finds."""
        findings = Audit(self._store)
        self._runner.run(audit.check(findings, self.market))
        return list(findings.report.problems)

    def call(self, servicer, method, request):
        return self._runner.run(getattr(servicer(self._store, self.market), method)(request, None))

    def states(self, *numbers):
        return " ".join(self.do(Books.operation, number).state.value for number in numbers)

    def holding(self, account, maturity=FAR):
        return self.do(Books.balance, f"100000/{maturity}", account)

    def reserves(self, bank):
        return self.do(Books.balance, "BRL", bank.ispb)

    def events(self, event):
        wanted = LOG.table.c.type == event.DESCRIPTOR.full_name
        return [event.FromString(one.event) for one in self.do(lambda books: books.tx.select(LOG, wanted))]

    async def _write(self, command):
        return await self._store.write(command)

    def _on_books(self, action, arguments, tx):
        return action(Books(tx, self.market), *arguments)
