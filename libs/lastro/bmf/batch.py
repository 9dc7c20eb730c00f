"""The rows read from a file, on their way to the service."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from lastro.bmf.mistakes import FileFault

T = TypeVar("T")

_ROWS_A_REPORT = 20_000


@dataclass
class Batch:
    row_type: Any
    # Each with its line. Serialised, a row takes far less memory than its message.
    rows: list[tuple[int, bytes]] = field(default_factory=list)
    faults: list[FileFault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    day: str = ""  # the only business day that may take them, as for the exchange's bulletin
    dated: set[str] = field(default_factory=set)  # the trading days that a sheet's rows name

    def add(self, line: int, fields: dict[str, Any]) -> None:
        self.rows.append((line, self.row_type(**fields).SerializeToString()))

    def messages(self, rows: Iterable[tuple[int, bytes]] | None = None) -> list[Any]:
        """The messages of some rows, or of all."""
        return [self.row_type.FromString(row) for _, row in (self.rows if rows is None else rows)]


class Progress:
    """Tells standard error how far a long import is: with a bar on a terminal, and in plain lines elsewhere."""

    def track(self, rows: Sequence[T], doing: str) -> Iterator[T]:
        if len(rows) < _ROWS_A_REPORT:
            yield from rows
        elif sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import track

            yield from track(rows, doing, console=Console(stderr=True), transient=True)
        else:
            for count, row in enumerate(rows, 1):
                yield row
                if count % _ROWS_A_REPORT == 0 or count == len(rows):
                    print(f"{doing}: {count:,} of {len(rows):,} rows", file=sys.stderr)

    def waiting(self, count: int) -> None:
        if count >= _ROWS_A_REPORT:
            print(f"checking and recording {count:,} rows", file=sys.stderr)
