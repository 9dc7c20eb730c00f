"""What the pages make of a message: the rules that it broke, and the pages that its values lead to."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from lastro.api.gateway.v1.gateway_pb2 import Fault
from lastro_console.figures.listing import Listing
from lastro_market import errors
from lastro_market.refusal import Rule

_CONTRACT_TAGS = ("RegOpCaml", "RegOpCaml2", "RegOpCamlVincd", "RegOpCamlVincte")
_OPERATION_TAGS = ("NumOpSEL", "ChASEL")
_NUMBER = re.compile("0*([1-9][0-9]{0,17})")
_DAY = re.compile("([0-9]{4})-?([0-9]{2})-?([0-9]{2})")  # the older dialect has no dashes


@dataclass(frozen=True, slots=True)
class Explained:
    fault: Fault
    rule: Rule | None


@dataclass(frozen=True, slots=True)
class Reference:
    label: str
    address: str


def explained(faults: Iterable[Fault]) -> list[Explained]:
    return [Explained(fault, errors.table().get(fault.rule) or _rule_in_words(fault)) for fault in faults]


def _rule_in_words(fault: Fault) -> Rule | None:
    """A fault that was stored before faults named their rule still begins with that rule's meaning."""
    meant = [rule for rule in errors.table().values() if fault.description.startswith(rule.meaning)]
    return next((rule for rule in meant if rule.code == fault.code), meant[0] if meant else None)


def references(listings: Sequence[Listing]) -> dict[tuple[str, str], Reference]:
    """Where each value that names a contract or an operation leads, by its tag and text."""
    return dict(found for one in listings for found in _references(one))


def _references(listing: Listing) -> Iterator[tuple[tuple[str, str], Reference]]:
    day = next(filter(None, map(_DAY.fullmatch, listing.values("DtMovto"))), None)
    for line in listing.lines:
        if not (number := _NUMBER.fullmatch(line.text)):
            continue
        if line.tag in _CONTRACT_TAGS:
            yield (line.tag, line.text), Reference(f"Contract {number[1]}", f"/contracts/{number[1]}")
        elif line.tag in _OPERATION_TAGS and day:
            address = f"/selic/{'-'.join(day.groups())}/{number[1]}"
            yield (line.tag, line.text), Reference(f"Operation {number[1]:0>6}", address)
