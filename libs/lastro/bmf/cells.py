"""Values as people type them and spreadsheets save them. Each reader raises ValueError, in words for the user."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache

POINT, COMMA = ".", ","
_MARK_NAMES = {POINT: "point", COMMA: "comma"}
_SIGNED = re.compile(r"\((?P<bracketed>.*)\)|(?P<trailing>.*)-|(?P<sign>[+-]?)(?P<plain>.*)", re.DOTALL)
_SPELLINGS = {
    mark: re.compile(rf"([0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{3}})+|(?=.[0-9]))(?:[{mark}]([0-9]+))?")
    for mark, thousands in ((POINT, COMMA), (COMMA, POINT))
}
_SCIENTIFIC = re.compile(r"[+-]?[0-9][0-9.,]*[eE][+-]?[0-9]+")
_YEAR_FIRST = re.compile(r"(?P<y>[0-9]{4})([-/.]?)(?P<m>[0-9]{2})\2(?P<d>[0-9]{2})")
_YEAR_LAST = re.compile(r"(?P<d>[0-9]{1,2})([-/.])(?P<m>[0-9]{1,2})\2(?P<y>[0-9]{4}|[0-9]{2})")
_NAMED_MONTH = re.compile(r"(?P<d>[0-9]{1,2})([-/ ])(?P<m>[a-z]{3})[a-zç]*\.?\2(?P<y>[0-9]{4}|[0-9]{2})")
_MONTHS = {
    name: f"{number:02}"
    for names in ("jan fev mar abr mai jun jul ago set out nov dez", "jan feb mar apr may jun jul aug sep oct nov dec")
    for number, name in enumerate(names.split(), 1)
}
_FIRST_SHORT_YEAR = 1969  # as POSIX reads two digits
_DEBIT_OR_CREDIT = re.compile(r"(?P<digits>[^-+()]*[0-9]) *(?P<letter>[DC])")
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? AM)$")
_SHAPE = str.maketrans("23456789", "1" * 8)
_UNGROUPED = str.maketrans("", "", ".,' ")
_NO_PRICE = ("", "-", "--", "N/D", "N/A")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_YES_OR_NO = dict.fromkeys(("s", "sim", "y", "yes", "true", "verdadeiro", "1"), True)
_YES_OR_NO |= dict.fromkeys(("n", "nao", "no", "false", "falso", "0"), False)


class Typed(str):
    """A number that a workbook holds as one, so that no decimal mark is in doubt."""

    @classmethod
    def of(cls, value: float) -> "Typed":
        text = str(value) if isinstance(value, int) else f"{Decimal(f'{value:.15g}'):f}"  # without binary noise
        return cls(f"{text}0" if text[-4:-3] == POINT else text)  # never equal to a doubtful text


@lru_cache(maxsize=4096)  # a column repeats its values, and the rows then share them
def tidy(cell: str) -> str:
    """Without blanks around it, invisible marks, or the ="..." that keeps a spreadsheet from reformatting it."""
    if not cell.isascii():
        cell = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", cell).translate(_INVISIBLE))
    cell = cell.strip()
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell


def folded(text: str) -> str:
    """A word without its case, accents and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text.casefold()) if letter.isalnum())


def rewritten(cell: str, text: str) -> str:
    """Another spelling of a cell's number, whose decimal mark is as certain as the cell's."""
    return Typed(text) if isinstance(cell, Typed) else text


def yes_or_no(cell: str) -> bool:
    if (answer := _YES_OR_NO.get(folded(cell))) is None:
        raise ValueError(f"expected yes or no, found {shown(cell)}")
    return answer


def day(cell: str, *, month_first: bool = False) -> str:
    """With slashes the day comes first, as in Brazil, unless the user says otherwise."""
    text = _MIDNIGHT.sub("", cell)
    if (named := _NAMED_MONTH.fullmatch(text.lower())) and named["m"] in _MONTHS:
        text, month_first = f"{named['d']}/{_MONTHS[named['m']]}/{named['y']}", False
    if not (parts := _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)):
        raise ValueError(f"expected a date as YYYY-MM-DD or DD/MM/YYYY, found {shown(cell)}")
    year, month, day_ = (int(parts[name]) for name in ("ydm" if month_first and parts.re is _YEAR_LAST else "ymd"))
    if len(parts["y"]) == 2:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    try:
        return str(date(year, month, day_))
    except ValueError:
        order = "the month comes first" if month_first else "the day comes before the month, unless --dates month-first"
        raise ValueError(f"there is no date {shown(cell)}; {order}") from None


def doubtful_date(dates: Iterable[str]) -> str | None:
    """A date that could have its month first, unless another date of the file proves that the day is."""
    found = [parts for cell in dates if (parts := _YEAR_LAST.fullmatch(_MIDNIGHT.sub("", cell)))]
    if any(int(parts["d"]) > 12 for parts in found):
        return None
    return next((parts[0] for parts in found if int(parts["d"]) != int(parts["m"])), None)


def code(cell: str) -> str:
    if not (cell.isascii() and cell.isalnum()):
        raise ValueError(f"expected only digits and letters without accents, found {shown(cell)}")
    return cell.upper()


def decimal_mark(numbers: Iterable[str]) -> str | None:
    """The mark that a file's numbers prove it to use. None if none does, or if they disagree."""
    shapes = {cell.translate(_SHAPE) for cell in numbers if not isinstance(cell, Typed)}  # far fewer than the numbers
    proved = {mark for shape in shapes if len(found := _readings(shape)) == 1 for mark in found}
    return proved.pop() if len(proved) == 1 else None


def number(cell: str, mark: str | None, *, insist: bool = False) -> str:
    """The number with a decimal point. `mark` settles one that reads both ways or, to insist, all of them."""
    readings, mark = _readings(cell), POINT if isinstance(cell, Typed) else mark
    if mark in readings:
        return readings[mark]
    if _SCIENTIFIC.fullmatch(cell):
        raise ValueError(f"{shown(cell)} may have been rounded by a spreadsheet; format the column as a number")
    if not readings or (insist and mark):
        with_mark = f" with a decimal {_MARK_NAMES[mark]}" if insist and mark else ""
        raise ValueError(f"expected a number{with_mark}, found {shown(cell)}")
    if len(values := set(readings.values())) > 1:
        either = " or ".join(sorted(values, key=len))
        raise ValueError(f"{shown(cell)} is ambiguous: it may be {either}; give --decimal comma or --decimal point")
    return values.pop()


def quote(cell: str, mark: str | None, *, insist: bool = False) -> str:
    """A number of a price list, which has a dash for a series with no price."""
    return "" if cell.upper() in _NO_PRICE else number(cell, mark, insist=insist)


def charge(cell: str, mark: str | None, *, insist: bool = False) -> str:
    """What the client pays. Here a debit is the ordinary case, and a credit is negative."""
    if marked := _DEBIT_OR_CREDIT.fullmatch(cell.upper()):
        cell = rewritten(cell, ("-" if marked["letter"] == "C" else "") + marked["digits"])
    return number(cell, mark, insist=insist)


def whole_number(cell: str, mark: str | None, *, insist: bool = False) -> int:
    # Nobody writes one contract as 1.000, so a count that reads both ways is settled only as thousands.
    value, readings = number(cell, mark, insist=insist), set(_readings(cell).values())
    if "." not in value and not insist and len(readings) > 1 and value != max(readings, key=_whole_digits):
        value = number(cell, None)
    if "." in value:
        raise ValueError(f"expected a whole number, found {shown(cell)}")
    if len(value.lstrip("-")) > 9:
        raise ValueError(f"expected up to 9 digits, found {shown(cell)}")
    return int(value)


def shown(cell: str) -> str:
    return repr(cell if len(cell) <= 30 else cell[:30] + "...")


def _whole_digits(value: str) -> int:
    return len(value.partition(".")[0])


def _readings(cell: str) -> dict[str, str]:
    """What a number means under each decimal mark that it can be read with. A D after it is a debit, so negative."""
    text = cell.upper().replace("R$", "").strip()
    if text.endswith(("D", "C")) and (marked := _DEBIT_OR_CREDIT.fullmatch(text)):
        text = ("-" if marked["letter"] == "D" else "") + marked["digits"]
    parts = _SIGNED.fullmatch(text)
    assert parts, "its last alternative matches anything"
    sign = "-" if parts["plain"] is None or parts["sign"] == "-" else ""
    digits, readings = (parts["bracketed"] or parts["trailing"] or parts["plain"] or "").strip(), {}
    for mark, spelling in _SPELLINGS.items():
        if found := spelling.fullmatch(digits):
            whole, places = found[1].translate(_UNGROUPED).lstrip("0") or "0", (found[2] or "").rstrip("0")
            readings[mark] = f"{sign}{whole}.{places}".rstrip(".")
    return readings
