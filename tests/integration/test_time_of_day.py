"""A service's clock on a real database, with São Paulo's in the test's hands."""

import asyncio
from datetime import date, datetime, time, timedelta

import pytest

from lastro_market import clock
from lastro_market.hours import Schedule, System
from lastro_runtime.duties.time_of_day import FOLLOWS_CLOCK, TimeOfDay
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_runtime.storage.tables import MARKS

FRIDAY = date(2011, 10, 7)
SELIC = Schedule(System.SELIC, time(6, 30), time(18, 30))


class Wall:
    def __init__(self):
        self.now = datetime(2011, 10, 7, 15, tzinfo=clock.SAO_PAULO)

    def time(self):
        return self.now.timestamp()

    def passes(self, **span):
        self.now += timedelta(**span)


@pytest.fixture
def wall(monkeypatch):
    monkeypatch.setattr(clock, "time", wall := Wall())
    monkeypatch.setattr(clock, "now", lambda: wall.now)
    return wall


@pytest.fixture
def start(tmp_path):
    """Starts a clock, and gives a function that ticks it and tells its time."""
    database = open_database("rde", tmp_path, None)
    store = Store(database)

    async def started(hours, day, follows):
        await upgrade(database, "lastro_rde")
        await store.write(lambda tx: (setattr(tx, "today", day), tx.set_mark(FOLLOWS_CLOCK, follows)))
        await (kept := TimeOfDay(store, hours, ())).start()
        return kept

    async def ticked(kept):
        await kept.tick()
        return str((await kept.read()).now().time())

    async def marks():
        return [mark.name for mark in await store.read(lambda tx: tx.select(MARKS))]

    with asyncio.Runner() as runner:

        def start(hours=(SELIC,), day=FRIDAY, follows=0):
            kept = runner.run(started(hours, day, follows))
            return lambda: runner.run(ticked(kept))

        start.marks = lambda: runner.run(marks())
        yield start
        runner.run(store.close())


def test_it_runs_while_it_is_ticked_and_hardly_at_all_while_it_is_not(wall, start):
    tick = start()
    wall.passes(seconds=2)
    assert tick() == "06:30:02"
    wall.passes(hours=9)
    assert tick() == "06:30:05"


def test_without_hours_it_is_sao_paulos_and_stores_nothing(wall, start):
    tick = start(hours=())
    wall.passes(hours=10)
    assert tick() == "01:00:00" and not any(name.startswith("clock") for name in start.marks())


def test_a_day_that_follows_sao_paulo_keeps_its_time_and_is_over_on_the_weekend(wall, start):
    tick = start(follows=1)
    wall.passes(hours=2)
    assert tick() == "17:00:00"
    wall.passes(hours=17)
    assert tick() == "23:59:59"


def test_a_day_that_was_moved_ahead_of_sao_paulos_begins_at_the_opening(wall, start):
    assert start(day=date(2011, 10, 10), follows=1)() == "06:30:00"
