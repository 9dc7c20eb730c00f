"""XML Schema's simple types: which texts are valid (XML Schema 1.0, part 2), and the value that each stands for."""

import copy
import re
from abc import abstractmethod
from calendar import monthrange
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Self
from zoneinfo import ZoneInfo

from lastro_market.errors.general import Fault
from lastro_market.formats.base import Code, Format, OneOf, require_character_set
from lastro_market.refusal import Refusal, Rule

BLANKS = " \t\r\n"


class Malformed(Refusal):
    """A text that the schema refuses, as against one that fits it and is still not allowed."""

    def __init__(self, reason: Rule, hint: str) -> None:
        super().__init__(reason, hint=hint)
        self.hint = hint


class SimpleType(Format):
    name = ""  # in the official schemas
    base: str  # the built-in type that it restricts
    facets: dict[str, str]
    allowed: Code | OneOf | None = None

    @abstractmethod
    def value_of(self, text: str) -> str:
        """The text in its usual spelling. Raises Malformed if the schema refuses it."""

    def check(self, text: str) -> None:
        self.read(text)

    def read(self, text: str) -> str:
        value = self.value_of(text)
        if self.allowed and not self.allowed.plainly_valid(value):
            raise Refusal(Fault.BAD_CONTENT, hint=f"expected {self.allowed.words}")
        return value

    def within(self, allowed: Code | OneOf) -> Self:
        """The same type, of whose values Lastro takes only these."""
        narrowed, fits, is_allowed = copy.copy(self), self.plainly_valid, allowed.plainly_valid
        narrowed.allowed, narrowed.words, narrowed.takes_empty = allowed, allowed.words, False
        narrowed.plainly_valid = lambda text: is_allowed(text) and fits(text)
        return narrowed


class String(SimpleType):
    """Blanks are part of its value."""

    base = "string"

    def __init__(self, shortest: int, longest: int, pattern: str = "") -> None:
        self.shortest, self.longest, self.takes_empty = shortest, longest, not shortest
        self.facets = _given(minLength=shortest or None, maxLength=longest, pattern=pattern or None)
        self._matches = re.compile(pattern or "(?s).*").fullmatch
        span = longest if shortest == longest else f"{shortest} to {longest}" if shortest else f"up to {longest}"
        self._lengths = f"{span} character{'s' * (longest > 1)}"
        self.words = self._shape = f"the pattern {pattern}" if pattern else self._lengths
        self.plainly_valid = re.compile(pattern or f"(?! )[ -~]{{{shortest or 1},{longest}}}(?<! )").fullmatch

    def value_of(self, text: str) -> str:
        require_character_set(text)
        if self._fits(text):
            return text
        if text.strip() and self._fits(text.strip()):
            raise Malformed(Fault.BAD_LENGTH, "blanks and line ends count in a string; remove those around the value")
        if not self.shortest <= len(text) <= self.longest:
            cure = "" if text else "; leave out a field that has no value"
            raise Malformed(Fault.BAD_LENGTH, f"expected {self._lengths}, found {len(text)}{cure}")
        raise Malformed(Fault.BAD_FORMAT, f"expected {self._shape}")

    def _fits(self, text: str) -> bool:
        return self.shortest <= len(text) <= self.longest and bool(self._matches(text))


class Numeric(SimpleType):
    """Zeros that add nothing do not count against its digits and places, and nothing is ever rounded."""

    base = "decimal"
    signed = True
    _SHAPE = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?")
    _SPELLING = "digits with a decimal point"
    _SLIPS = (
        ("\xa0", "remove the no-break space"),
        (",", "write no comma, and no mark for thousands"),
        ("[0-9][eE][+-]?[0-9]", "write it with no exponent, as BigDecimal's toPlainString does"),
        (r"\A\Z", "leave out a field that has no value"),
    )

    def __init__(self, digits: int, places: int, whole: int | None = None, *, padded: bool = False) -> None:
        """`whole` bounds the digits before the point. One that is `padded` is sent with all its places."""
        self.digits, self.places, self.whole, self.padded = digits, places, whole, padded
        bounds = {"minExclusive": -(10**whole), "maxExclusive": 10**whole} if whole else {}
        self.facets = _given(totalDigits=digits, fractionDigits=places or None, **bounds)
        self.words = f"decimal, up to {whole or digits} digits and {places} places"
        fraction = f"(?:\\.[0-9]{{1,{places}}})?" if places else ""
        self.plainly_valid = re.compile(f"(?:0|[1-9][0-9]{{0,{digits - places - 1}}}){fraction}").fullmatch

    def unsigned(self) -> Self:
        """The same type, of whose values Lastro takes none below zero."""
        narrowed = copy.copy(self)
        narrowed.signed = False
        return narrowed

    def from_zero(self, *, inclusive: bool) -> Self:
        """The type with zero as its lower bound."""
        bounded = copy.copy(self)
        bounded.facets = {name: value for name, value in self.facets.items() if name != "minExclusive"}
        bounded.facets["minInclusive" if inclusive else "minExclusive"] = "0"
        bounded.plainly_valid = lambda text: text[:1] != "0" and self.plainly_valid(text)
        return bounded

    def value_of(self, text: str) -> str:
        if not (shape := self._SHAPE.fullmatch(text := text.strip(BLANKS))):
            cure = next((f"; {cure}" for slip, cure in self._SLIPS if re.search(slip, text)), "")
            raise Malformed(Fault.BAD_FORMAT, f"expected {self._SPELLING}{cure}")
        whole, fraction = shape[2].lstrip("0"), shape[3] or ""
        if (places := len(fraction.rstrip("0"))) > self.places:
            raise Malformed(Fault.BAD_FORMAT, f"expected up to {self.places} places, found {places}")
        if len(whole) > (most := self.whole or self.digits - places):
            raise Malformed(Fault.BAD_LENGTH, f"expected up to {most} digits{' before the point' * bool(self.places)}")
        is_zero = not (whole or places)
        negative = shape[1] == "-" and not is_zero
        if self.facets.get("minExclusive") == "0" and (negative or is_zero):
            raise Malformed(Fault.BAD_CONTENT, "it must be above zero")
        if negative and "minInclusive" in self.facets:
            raise Malformed(Fault.BAD_CONTENT, "it cannot be negative")
        if negative and not self.signed:
            raise Refusal(Fault.BAD_CONTENT, hint="it cannot be negative")
        return f"{'-' * negative}{whole or 0}.{fraction[: self.places]}".rstrip(".")

    def write(self, text: str) -> str:
        return f"{Decimal(text):.{self.places}f}" if self.padded else text


class Integer(Numeric):
    """One that is `padded` is a code that people write with its leading zeros, and so does Lastro."""

    base = "integer"
    _SHAPE = re.compile(r"([+-]?)([0-9]+)()")
    _SPELLING = "only digits"

    def __init__(self, digits: int, *, padded: bool = False) -> None:
        super().__init__(digits, 0, padded=padded)
        self.words = f"integer, up to {digits} digits"
        if padded:
            self.plainly_valid = re.compile(f"[0-9]{{{digits}}}").fullmatch

    def value_of(self, text: str) -> str:
        return self.write(super().value_of(text))

    def write(self, text: str) -> str:
        return text.zfill(self.digits) if self.padded else text


class Moment(SimpleType):
    """A date is the same day in any zone. A time with a zone is read as the time that it is in São Paulo."""

    _PARTS = (
        ("YYYY", r"(?P<year>-?(?:[1-9][0-9]{4,17}|[0-9]{4}))"),
        ("MM", "(?P<month>[0-9]{2})"),
        ("DD", "(?P<day>[0-9]{2})"),
        ("hh:mm:ss", r"(?P<time>(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]|24:00:00(?!\.0*[1-9]))(?:\.[0-9]+)?"),
    )
    _ZONE = "(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"

    def __init__(self, base: str, shape: str) -> None:
        self.base, self.name, self.facets = base, f"xs:{base}", {}
        self.shape = self.words = pattern = shape
        for mark, part in self._PARTS:
            pattern = pattern.replace(mark, part)
        self._pattern = re.compile(pattern + self._ZONE)
        is_plain = lru_cache(1024)(self._is_plain)  # the same few dates come again and again
        self.plainly_valid = lambda text: len(text) == len(shape) and is_plain(text)

    def value_of(self, text: str) -> str:
        if not (found := self._pattern.fullmatch(text := text.strip(BLANKS))):
            raise Malformed(Fault.BAD_FORMAT, f"expected {self.shape}")
        parts = {"year": "2020", "month": "01", "day": "01", **found.groupdict()}
        year, month, day = int(parts["year"]), int(parts["month"]), int(parts["day"])
        if not (year and 1 <= month <= 12 and 1 <= day <= monthrange(2000 + year % 400, month)[1]):
            raise Malformed(Fault.BAD_CONTENT, "there is no such date")
        if not 1900 <= year <= 2999:  # so that no date arithmetic can overflow
            raise Refusal(Fault.BAD_CONTENT, hint="expected a year from 1900 to 2999")
        if "time" not in parts:
            return text[: len(self.shape)]
        moment = datetime.fromisoformat(f"{year}-{month:02}-{day:02}T00{parts['time'][2:]}{parts['zone'] or ''}")
        moment += timedelta(hours=int(parts["time"][:2]))
        if moment.tzinfo:
            moment = moment.astimezone(ZoneInfo("America/Sao_Paulo"))
        return f"{moment:%Y-%m-%dT%H:%M:%S}"[-len(self.shape) :]

    def _is_plain(self, text: str) -> bool:
        try:
            return self.value_of(text) == text
        except Refusal:
            return False


def _given(**facets: object) -> dict[str, str]:
    return {name: str(value) for name, value in facets.items() if value is not None}
