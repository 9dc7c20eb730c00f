"""Books that release 0.2.0 left in the middle of a day."""

import sqlite3
from contextlib import closing

from lastro_selic.books import Books
from tests.integration.selic.bench import Bench
from tests.support.selic import NEAR, WEDNESDAY, A, B, C, repo, trade

AS_IN_0_2_0 = """
    DROP TABLE owed; DROP TABLE claims; DROP INDEX postings_by_day;
    ALTER TABLE postings DROP COLUMN time; ALTER TABLE postings DROP COLUMN str_number;
    ALTER TABLE awards DROP COLUMN return_date; ALTER TABLE awards DROP COLUMN return_price;
    ALTER TABLE awards DROP COLUMN winner_sells;
    ALTER TABLE waiters ADD COLUMN priority INTEGER NOT NULL DEFAULT 3;
    UPDATE lastro_selic_version SET version_num = '0001';
"""


def test_an_automatic_return_holds_its_bonds_back_and_a_waiting_sale_still_waits(tmp_path):
    with Bench(tmp_path) as bench:
        bench.settled(1, trade(maturity=NEAR), repo(WEDNESDAY, "999.50"))
        bench.both(2, trade(quantity=6000))
    with closing(sqlite3.connect(tmp_path / "selic.sqlite")) as database:
        database.executescript(AS_IN_0_2_0)

    with Bench(tmp_path) as bench:
        assert bench.do(Books.free, f"100000/{NEAR}", B.own) == 5000 and bench.problems() == []
        bench.settled(3, trade(C.own, A.own))
        assert bench.states(2) == "ATU"
