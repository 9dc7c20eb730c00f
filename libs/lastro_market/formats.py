"""The formats of values in text, the same in XML and in protobuf.

A format never repeats the value in its refusal: the words reach traces and logs, and the value may be a name.
"""

import datetime
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Annotated

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal

OUTSIDE_CHARACTER_SET = re.compile(r"[^\t\n\r\x20-\x7e\x85\xa0-\xff]")


def require_character_set(text: str, field: str = "") -> None:
    if stranger := OUTSIDE_CHARACTER_SET.search(text):
        raise Refusal(Fault.BAD_CHARACTER, field, f"U+{ord(stranger[0]):04X}")


class Format(ABC):
    # A short cut for readers. It holds only of texts that pass `check`, are printable ASCII and have no blank
    # at either end; it need not hold of them all.
    plainly_valid: Callable[[str], object] = frozenset[str]().__contains__

    @abstractmethod
    def check(self, text: str) -> None:
        """Refuse a text that is not of this format."""

    def write(self, text: str) -> str:
        """A valid text in the form in which Lastro sends it."""
        return text


class Text(Format):
    def __init__(self, longest: int) -> None:
        self.longest = longest
        self.plainly_valid = re.compile(f"(?! )[ -~]{{1,{longest}}}(?<! )").fullmatch

    def check(self, text: str) -> None:
        if not 0 < len(text) <= self.longest:
            raise Refusal(Fault.BAD_LENGTH, hint=f"expected 1 to {self.longest} characters, found {len(text)}")
        require_character_set(text)


class Code(Format):
    """A run of the characters in `alphabet`, a regular expression's class of visible ASCII, which `words` names."""

    def __init__(self, alphabet: str, words: str, shortest: int, longest: int | None = None) -> None:
        self.shortest, self.longest = shortest, longest or shortest
        self.pattern = re.compile(f"[{alphabet}]*")
        self.plainly_valid = re.compile(f"[{alphabet}]{{{shortest},{self.longest}}}").fullmatch
        self.hint = f"expected {shortest}{f' to {longest}' if longest else ''} {words}"

    def check(self, text: str) -> None:
        if not self.pattern.fullmatch(text):
            raise Refusal(Fault.BAD_FORMAT, hint=self.hint)
        if not self.shortest <= len(text) <= self.longest:
            raise Refusal(Fault.BAD_LENGTH, hint=f"{self.hint}, found {len(text)}")


def digits(shortest: int, longest: int | None = None) -> Code:
    return Code("0-9", "digits", shortest, longest)


def letters(length: int) -> Code:
    return Code("A-Z", "capital letters", length)


def alphanumeric(shortest: int, longest: int | None = None) -> Code:
    return Code("0-9A-Z", "digits or capital letters", shortest, longest)


class OneOf(Format):
    def __init__(self, *values: str) -> None:
        self.values = values
        self.plainly_valid = frozenset(values).__contains__

    def check(self, text: str) -> None:
        if text not in self.values:
            raise Refusal(Fault.BAD_CONTENT, hint=f"expected {' or '.join(self.values)}")


class Number(Format):
    """A decimal with a point. Fewer places are read and more are refused, so nothing is ever rounded."""

    _SHAPE = re.compile(r"([+-]?)([0-9]+)(?:\.([0-9]+))?")

    def __init__(self, whole: int, places: int, *, signed: bool = False, padded: bool = True) -> None:
        self.whole, self.places, self.signed, self.padded = whole, places, signed, padded
        fraction = f"(?:\\.[0-9]{{1,{places}}})?" if places else ""
        self.plainly_valid = re.compile(f"[0-9]{{1,{whole}}}{fraction}").fullmatch

    def check(self, text: str) -> None:
        shape = self._SHAPE.fullmatch(text)
        if not shape or len(shape[3] or "") > self.places:
            raise Refusal(Fault.BAD_FORMAT, hint=f"expected digits with a point and up to {self.places} places")
        if len(shape[2]) > self.whole:
            raise Refusal(Fault.BAD_LENGTH, hint=f"expected up to {self.whole} digits before the point")
        if shape[1] == "-" and not self.signed:
            raise Refusal(Fault.BAD_CONTENT, hint="it cannot be negative")

    def write(self, text: str) -> str:
        return f"{Decimal(text):.{self.places}f}" if self.padded else text


class Moment(Format):
    """A date or time in one ISO 8601 shape. `completion` makes a partial one whole, to see if it exists."""

    def __init__(self, shape: str, completion: str = "") -> None:
        self.shape, self.completion = shape, completion
        self.pattern = re.compile(re.sub("[YMDhms]", "[0-9]", shape))
        passes = lru_cache(1024)(self._passes)  # the same few dates come again and again
        self.plainly_valid = lambda text: len(text) == len(shape) and passes(text)

    def check(self, text: str) -> None:
        if not self.pattern.fullmatch(text):
            raise Refusal(Fault.BAD_FORMAT, hint=f"expected {self.shape}")
        try:
            year = datetime.datetime.fromisoformat(text + self.completion).year
        except ValueError:
            raise Refusal(Fault.BAD_CONTENT, hint="there is no such date") from None
        if not 1900 <= year <= 2999:  # so that no date arithmetic can overflow
            raise Refusal(Fault.BAD_CONTENT, hint="expected a year from 1900 to 2999")

    def _passes(self, text: str) -> bool:
        try:
            self.check(text)
        except Refusal:
            return False
        return True


AMOUNT = Number(15, 2)
UNIT_PRICE = Number(15, 8)
RATE = Number(15, 8, padded=False)
PERCENT = Number(3, 8, padded=False)
DATE = Moment("YYYY-MM-DD")
MONTH = Moment("YYYY-MM", completion="-01")
DATE_TIME = Moment("YYYY-MM-DDThh:mm:ss")
INDICATOR = OneOf("S", "N")
ISPB = alphanumeric(8)
CNPJ = alphanumeric(14)
CNPJ_OR_CPF = alphanumeric(11, 14)
CURRENCY = letters(3)
COUNTRY = letters(2)
NAME = Text(80)

# The same formats as annotations, which `lastro_runtime.mapping.parse` enforces on requests.
Amount = Annotated[Decimal, AMOUNT]
UnitPrice = Annotated[Decimal, UNIT_PRICE]
Rate = Annotated[Decimal, RATE]
Percent = Annotated[Decimal, PERCENT]
Ispb = Annotated[str, ISPB]
Cnpj = Annotated[str, CNPJ]
Currency = Annotated[str, CURRENCY]
Country = Annotated[str, COUNTRY]
Name = Annotated[str, NAME]
