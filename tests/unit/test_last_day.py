from datetime import date

import pytest

from lastro_market import calendar
from lastro_market.failures import StartupError
from lastro_market.refusal import Refusal
from lastro_runtime.duties.business_day import check_target
from lastro_runtime.process.data_folder import origin_of
from lastro_runtime.settings import Settings


def test_the_last_day_is_where_the_holidays_end():
    year = calendar.LAST_DAY.year
    assert not calendar.is_business_day(date(year, 9, 7))
    assert calendar.is_business_day(date(year + 1, 9, 7))  # a Wednesday, and a holiday that the table lacks


def test_the_day_neither_moves_nor_starts_past_it(tmp_path):
    check_target(date(2100, 12, 30), date(2100, 12, 31))
    with pytest.raises(Refusal, match="holidays ends on 2100-12-31"):
        check_target(date(2100, 12, 31), date(2101, 1, 3))
    with pytest.raises(StartupError, match="ends on 2100-12-31"):
        origin_of(Settings(data=tmp_path, first_day=date(2101, 1, 3)))
