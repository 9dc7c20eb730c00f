"""Formats, money, the calendar and text files."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, strategies

from lastro_market import calendar, formats, money
from lastro_market.errors.general import Fault
from lastro_market.text import decode_file
from tests.support.refusals import refused


@pytest.mark.parametrize(
    ("format_", "text", "fault"),
    [
        *((formats.AMOUNT, text, Fault.BAD_FORMAT) for text in ("1,00", "1e3", "NaN", "1.001", "1_0", "١٢", "", ".")),
        (formats.AMOUNT, "1" * 18, Fault.BAD_LENGTH),
        (formats.AMOUNT, "-1.00", Fault.BAD_CONTENT),
        (formats.UNIT_PRICE, "1.123456789", Fault.BAD_FORMAT),
        (formats.DATE, "20111003", Fault.BAD_FORMAT),
        (formats.DATE, "2011-02-29", Fault.BAD_CONTENT),
        (formats.DATE, "9999-12-31", Fault.BAD_CONTENT),
        (formats.MONTH, "2011-13", Fault.BAD_CONTENT),
        (formats.ISPB, "1234567", Fault.BAD_LENGTH),
        (formats.ISPB, "12abc345", Fault.BAD_FORMAT),
        (formats.INDICATOR, "Y", Fault.BAD_FORMAT),
        (formats.NAME, "x" * 81, Fault.BAD_LENGTH),
        (formats.NAME, "Łódź", Fault.BAD_CHARACTER),
    ],
)
def test_a_bad_value_gets_its_kind_of_fault(format_, text, fault):
    with refused(fault):
        format_.check(text)


def test_amounts_and_prices_are_written_with_all_their_places():
    written = formats.AMOUNT.write("7"), formats.UNIT_PRICE.write("0.0000001"), formats.RATE.write("1.50")
    assert written == ("7.00", "0.00000010", "1.50")


def test_the_largest_product_is_exact():
    product = money.multiply(Decimal("999999999999999.99"), Decimal("999999999999999.99999999"))
    assert product == Decimal("999999999999999989999990000000.0000000001")
    assert money.truncate(Decimal("-1.999")) == Decimal("-1.99")


@pytest.mark.parametrize(
    ("day", "following"),
    [
        ("2001-02-23", "2001-02-28"),  # Carnival closes the banks, and Ash Wednesday does not
        ("2011-04-20", "2011-04-25"),  # Tiradentes and Good Friday
        ("2011-06-22", "2011-06-24"),  # Corpus Christi
        ("2011-10-27", "2011-10-28"),  # the civil servants' day is not the banks'
        ("2023-11-17", "2023-11-20"),
        ("2024-11-19", "2024-11-21"),  # a national holiday since 2024
        ("2024-12-23", "2024-12-24"),
        ("2024-12-30", "2024-12-31"),
    ],
)
def test_the_banking_calendar(day, following):
    day, following = date.fromisoformat(day), date.fromisoformat(following)
    assert (calendar.next_business_day(day), calendar.previous_business_day(following)) == (following, day)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(encoding):
    assert decode_file("Câmbio\r\nSão Paulo\r".encode(encoding)) == "Câmbio\nSão Paulo\n"


def test_damaged_utf8_is_not_misread_as_a_code_page():
    with pytest.raises(UnicodeDecodeError):
        decode_file("Câmbio".encode() + b"\xff")


@given(strategies.text("019AZSNaz.-+:T \n\x7fé٣", max_size=12) | strategies.from_regex(r"[0-9]{4}-[0-3]{2}-[0-3]{2}"))
def test_the_short_cut_takes_only_what_the_full_check_does(text):
    every = formats.AMOUNT, formats.Number(3, 0), formats.DATE, formats.INDICATOR, formats.ISPB, formats.Text(5)
    for one in every:
        if one.plainly_valid(text):
            one.check(text)
            assert text.isascii() and text.isprintable() and text == text.strip()
