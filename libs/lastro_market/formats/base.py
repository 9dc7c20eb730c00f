"""What a format is, and the plain ones: for lists, for the world file, and for what has no official type."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal

OUTSIDE_CHARACTER_SET = re.compile(r"[^\t\n\r\x20-\x7e\x85\xa0-\xff]")


def require_character_set(text: str, field: str = "") -> None:
    if stranger := OUTSIDE_CHARACTER_SET.search(text):
        cure = ", a combining accent; normalise the text to NFC" if unicodedata.combining(stranger[0]) else ""
        raise Refusal(Fault.BAD_CHARACTER, field, f"U+{ord(stranger[0]):04X}{cure}")


class Format(ABC):
    # A short cut for readers. It holds only of texts that `read` returns unchanged, are printable ASCII and have
    # no blank at either end; it need not hold of them all.
    plainly_valid: Callable[[str], object] = frozenset[str]().__contains__
    words = ""  # what it takes
    takes_empty = False

    @abstractmethod
    def check(self, text: str) -> None:
        """Refuse a text that is not of this format."""

    def read(self, text: str) -> str:
        """Check a text, and return it in the spelling that the rules expect."""
        self.check(text)
        return text

    def write(self, text: str) -> str:
        """A valid text in the form in which Lastro sends it."""
        return text


class Text(Format):
    def __init__(self, longest: int) -> None:
        self.longest, self.words = longest, f"1 to {longest} characters"
        self.plainly_valid = re.compile(f"(?! )[ -~]{{1,{longest}}}(?<! )").fullmatch

    def check(self, text: str) -> None:
        if not 0 < len(text) <= self.longest:
            raise Refusal(Fault.BAD_LENGTH, hint=f"expected {self.words}, found {len(text)}")
        require_character_set(text)


class Code(Format):
    """A run of the characters in `alphabet`, a regular expression's class of visible ASCII, which `words` names."""

    def __init__(self, alphabet: str, words: str, shortest: int, longest: int | None = None) -> None:
        self.shortest, self.longest = shortest, longest or shortest
        self.pattern = re.compile(f"[{alphabet}]*")
        self.plainly_valid = re.compile(f"[{alphabet}]{{{shortest},{self.longest}}}").fullmatch
        self.words = f"{shortest}{f' to {longest}' if longest else ''} {words}"

    def check(self, text: str) -> None:
        if not self.pattern.fullmatch(text):
            raise Refusal(Fault.BAD_FORMAT, hint=f"expected {self.words}")
        if not self.shortest <= len(text) <= self.longest:
            raise Refusal(Fault.BAD_LENGTH, hint=f"expected {self.words}, found {len(text)}")


def digits(shortest: int, longest: int | None = None) -> Code:
    return Code("0-9", "digits", shortest, longest)


def letters(length: int) -> Code:
    return Code("A-Z", "capital letters", length)


def alphanumeric(shortest: int, longest: int | None = None) -> Code:
    return Code("0-9A-Z", "digits or capital letters", shortest, longest)


class OneOf(Format):
    def __init__(self, *values: str) -> None:
        self.values, self.words = values, " or ".join(values)
        self.plainly_valid = frozenset(values).__contains__

    def check(self, text: str) -> None:
        if text not in self.values:
            raise Refusal(Fault.BAD_CONTENT, hint=f"expected {self.words}")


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
