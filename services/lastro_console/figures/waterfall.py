"""A trace as a waterfall: each span under its parent, with its place on the trace's time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from lastro.api.console.v1.console_pb2 import GetTraceResponse, Span

_THINNEST = 0.4  # percent, so that a very short span still shows
_LONGEST_PAUSE = 500_000_000  # nanoseconds


@dataclass(frozen=True, slots=True)
class Row:
    span: Span
    depth: int
    left: float  # these two in percent of the stretch's time
    width: float
    seconds: float


@dataclass(frozen=True, slots=True)
class Stretch:
    """Spans with no long pause among them. Each has its own scale, or work done days later would flatten the rest."""

    rows: Sequence[Row]
    seconds: float
    after: float  # seconds since the trace began


@dataclass(frozen=True, slots=True)
class Waterfall:
    stretches: Sequence[Stretch]
    spans: Sequence[Span]
    later_work: Sequence[Span]

    @property
    def services(self) -> list[str]:
        return list(dict.fromkeys(span.service for span in self.spans))

    @property
    def nuops(self) -> list[str]:
        return list(dict.fromkeys(nuop for span in self.spans if (nuop := span.attributes.get("lastro.nuop"))))


def waterfall(trace: GetTraceResponse, most_spans: int | None = None) -> Waterfall:
    runs: list[list[Span]] = []
    busy_until = 0
    for span in trace.spans[:most_spans]:  # they come by start time
        if not runs or span.start_unix_nano > busy_until + _LONGEST_PAUSE:
            runs.append([])
        runs[-1].append(span)
        busy_until = max(busy_until, span.end_unix_nano)
    return Waterfall([_stretch(run, trace.spans[0].start_unix_nano) for run in runs], trace.spans, trace.later_work)


def _stretch(spans: Sequence[Span], origin: int) -> Stretch:
    start = spans[0].start_unix_nano
    length, rows = max(max(span.end_unix_nano for span in spans) - start, 1), []
    for span, depth in _depth_first(spans):
        took = max(span.end_unix_nano - span.start_unix_nano, 0)
        width = max(100 * took / length, _THINNEST)
        left = min(100 * (span.start_unix_nano - start) / length, 100 - width)
        rows.append(Row(span, depth, round(left, 2), round(width, 2), took / 1e9))
    return Stretch(rows, length / 1e9, (start - origin) / 1e9)


def _depth_first(spans: Sequence[Span]) -> list[tuple[Span, int]]:
    """A span whose parent is missing, being the caller's own or of an earlier stretch, counts as a root."""
    known, children = {span.span_id for span in spans}, defaultdict[str, list[Span]](list)
    for span in spans:
        children[span.parent_span_id if span.parent_span_id in known else ""].append(span)
    ordered, stack = [], [(span, 0) for span in reversed(children.pop("", []))]
    while stack:
        span, depth = stack.pop()
        ordered.append((span, depth))
        stack += [(child, depth + 1) for child in reversed(children.pop(span.span_id, []))]
    return ordered
