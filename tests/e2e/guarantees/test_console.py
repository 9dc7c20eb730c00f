"""An import is undone in the console, and whoever moves the day hears of a future with no price."""

import json

import pytest

from tests.e2e.console.visitor import visit
from tests.support.system import System


@pytest.mark.slow
def test_a_future_whose_price_was_undone_is_warned_of_by_every_way_to_close_a_day(tmp_path):
    (tmp_path / "trades.csv").write_text("client,ticker,side,quantity,price\n258-388-1,DOLF12,C,1,100")
    (tmp_path / "prices.csv").write_text("ticker,price\nDOLF12,110")
    with System(tmp_path, date="2011-10-03") as system:
        for kind in ("trades", "prices"):
            assert system.cli("guarantees", "import", kind, f"{kind}.csv").returncode == 0
        form = {"number": visit(system, "/imports").texts("//button[@name='number']/@value")[-1]}

        assert "2pricesprices.csv1 undone" in visit(system, "/imports", form).text
        assert "undone already" in visit(system, "/imports", form).failure
        assert "DOL F12 had no settlement price on 2011-10-03" in system.cli("day", "advance").stderr
        assert "on 2011-10-04" in json.loads(system.http("/day", b"{}")[1])["warnings"][0]
        assert "on 2011-10-05" in visit(system, "/day", {"date": "2011-10-06"}).text
