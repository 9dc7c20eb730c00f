"""Takes typed values from a TOML table, noting each mistake with its place."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from lastro.calling.errors import BadInput, suggestion

T = TypeVar("T")

LARGEST_FILE = 16 * 2**20
_IN_WORDS = {
    bool: "true or false",
    str: "a text in quotes",
    dict: "a table",
    list: "a list",
    date: "a date such as 2011-10-03, unquoted",
}


class Table:
    def __init__(self, content: Mapping[str, Any], place: str, mistakes: list[str]) -> None:
        self.content, self._place, self._mistakes = content, place, mistakes

    def complain(self, key: str, words: str) -> None:
        place = ", ".join(filter(None, (self._place, key and f"key {key}")))
        self._mistakes.append(f"{place}: {words}" if place else words)

    @contextmanager
    def checking(self, key: str) -> Iterator[None]:
        """Notes a BadInput within the block as this key's mistake."""
        try:
            yield
        except BadInput as error:
            self.complain(key, str(error))

    def allow(self, keys: Collection[str], holder: str) -> None:
        for key in self.content:
            if key not in keys:
                self.complain(
                    key, f"{holder} has no such key{suggestion(key, keys) or '; it takes ' + ', '.join(keys)}"
                )

    def require(self, key: str, meaning: str) -> None:
        if key not in self.content:
            self.complain(key, f"it is missing; give {meaning}")

    def get(self, key: str, kind: type[T]) -> T | None:
        value = self.content.get(key)
        if value is None or type(value) is kind:
            return value
        self.complain(key, f"expected {_IN_WORDS[kind]}")
        return None

    def texts(self, key: str) -> tuple[str, ...]:
        """One text or a list of them."""
        given = self.content.get(key, [])
        texts = given if isinstance(given, list) else [given]
        if all(isinstance(text, str) for text in texts):
            return tuple(texts)
        self.complain(key, "expected a text in quotes, or a list of them")
        return ()

    def ispb(self, key: str) -> str:
        given = self.content.get(key)
        text = f"{given:08}" if type(given) is int else self.get(key, str)
        if text is not None and not re.fullmatch(r"[0-9A-Z]{8}|.*\$\{.*", text):
            self.complain(key, f"expected an ISPB of eight digits, found {text[:40]!r}")
        return text or ""


def bytes_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(content) > LARGEST_FILE:
        raise BadInput(f"{path} has more than {LARGEST_FILE // 2**20} MiB")
    return content
