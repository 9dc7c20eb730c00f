"""Data from before the list of imports."""

import sqlite3
from contextlib import closing
from datetime import date

from lastro_market.errors.guarantees import BmfReason
from tests.integration.guarantees.desk import PRICES, TRADES, Desk
from tests.support.refusals import refused


def test_series_that_expired_under_an_earlier_release_take_no_trades(tmp_path):
    with Desk(tmp_path) as desk:
        desk.load("prices", PRICES, "future,DOL,V04,100,S", "future,DI1,V04,100,S")
        desk.advance()
        desk.load("prices", PRICES, "future,DI1,V04,100,")
        desk.advance()
    with closing(sqlite3.connect(tmp_path / "guarantees.sqlite")) as database:
        database.executescript(
            "DROP TABLE expiries; DROP TABLE import_list; DROP TABLE standing_imports;"
            "UPDATE lastro_guarantees_version SET version_num = '0002'"
        )

    with Desk(tmp_path, today=date(2004, 10, 5)) as desk:
        assert desk.load("trades", TRADES, "1-1-1,future,DI1,V04,C,1,100").rows == 1
        with refused(BmfReason.SERIES_EXPIRED):
            desk.load("trades", TRADES, "1-1-1,future,DOL,V04,C,1,100")
