"""The rows read from a file, on their way to the service."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from lastro.bmf.faults import FileFault

T = TypeVar("T")

_ROWS_A_REPORT = 20_000


@dataclass
class Batch:
    row_type: Any
    rows: list[tuple[int, Any]] = field(default_factory=list)  # each with its line
    faults: list[FileFault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, line: int, fields: dict[str, Any]) -> None:
        self.rows.append((line, self.row_type(**fields)))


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
