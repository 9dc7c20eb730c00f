"""What each tag means, and each of its coded values. The files beside this one have them, by family of messages."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources


@dataclass(frozen=True, slots=True)
class Meaning:
    words: str
    values: Mapping[str, str]


@cache
def meanings() -> dict[str, Meaning]:
    """By the name that a layout gives a field or a group."""
    files = [file for file in resources.files(__name__).iterdir() if file.name.endswith(".toml")]
    return {
        name: Meaning(words, family["values"].get(name, {}))
        for family in (tomllib.loads(file.read_text("utf-8")) for file in files)
        for name, words in family["tags"].items()
    }
