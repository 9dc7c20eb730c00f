"""A kind of row, and how the faults of many rows are named."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message

from lastro_guarantees.store import CLIENTS
from lastro_market.bmf import CLIENT_CODE
from lastro_market.refusal import Refusal, Violation, refuse_any
from lastro_runtime.storage import Need, Records, Transaction

R = TypeVar("R")
T = TypeVar("T")

_ENOUGH_FAULTS = 100  # more than a status can carry
_FIELD_OF_A_ROW = re.compile(r"rows\[(?P<place>\d+)\]\.(?P<path>(?P<first>\w+).*)")


@dataclass(frozen=True)
class Sifted:
    """The rows of an import to leave out, by their place."""

    places: frozenset[int] = frozenset()
    warnings: list[str] = field(default_factory=list)
    booked: bool = False  # whether that is because the day has them already


@dataclass(frozen=True)
class Kind(Generic[R]):
    name: str
    request: type[Message]
    read: Callable[[Any], R]  # a row from its message
    command: Callable[[Transaction, Sequence[R]], None]
    needs: Callable[[Sequence[R]], Sequence[Need]] = lambda rows: ()
    sift: Callable[[Transaction, Sequence[R]], Sifted] | None = None

    def rows_of(self, request: Any) -> list[R]:
        return for_each(request.rows, self.read)

    def sifted(self, tx: Transaction, request: Any, rows: Sequence[R]) -> tuple[Sequence[int], Sifted]:
        """The places of the rows to take, and what is left out."""
        everything = range(len(rows))
        if self.sift is None:
            return everything, _NOTHING
        try:
            sifted = self.sift(tx, rows)
        except Refusal as refusal:
            raise _as_sent(refusal, request, everything) from None
        return [place for place in everything if place not in sifted.places] if sifted.places else everything, sifted

    def run(self, tx: Transaction, request: Any, rows: Sequence[R], places: Sequence[int]) -> None:
        try:
            if places:
                self.command(tx, rows if len(places) == len(rows) else [rows[place] for place in places])
        except Refusal as refusal:
            raise _as_sent(refusal, request, places) from None


_NOTHING = Sifted()


def for_each(rows: Iterable[R], step: Callable[[R], T], name: str = "rows") -> list[T]:
    """Run a step on every row, then refuse with the faults of them all."""
    results, faults = [], list[Violation]()
    for place, row in enumerate(rows):
        try:
            results.append(step(row))
        except Refusal as refusal:
            faults += (in_row(place, fault, name) for fault in refusal.violations)
            if len(faults) >= _ENOUGH_FAULTS:
                break
    refuse_any(faults)
    return results


def in_row(place: int, fault: Violation, name: str = "rows") -> Violation:
    return replace(fault, field=f"{name}[{place}].{fault.field}".rstrip("."))


def by_client(*others: Records[str, Any]) -> Callable[[Sequence[Any]], list[Need]]:
    """What rows that each name a client need: the client, and its record in these tables."""

    def needs(rows: Sequence[Any]) -> list[Need]:
        keys = map(CLIENT_CODE.write, {row.client for row in rows})
        return [records.need(key) for key in keys for records in (CLIENTS, *others)]

    return needs


def _as_sent(refusal: Refusal, request: Any, places: Sequence[int]) -> Refusal:
    """A rule counts only the rows that it was given, and names a field of what the row holds in a oneof."""

    def named(fault: Violation) -> Violation:
        if not (parts := _FIELD_OF_A_ROW.fullmatch(fault.field)):
            return fault
        place, path = places[int(parts["place"])], parts["path"]
        row = request.rows[place]
        if row.DESCRIPTOR.oneofs and parts["first"] not in row.DESCRIPTOR.fields_by_name:
            path = f"{row.WhichOneof(row.DESCRIPTOR.oneofs[0].name)}.{path}"
        return replace(fault, field=f"rows[{place}].{path}")

    return Refusal.of(map(named, refusal.violations))
