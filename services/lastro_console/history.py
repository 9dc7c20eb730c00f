"""Spans grouped by trace, and findable by NUOp."""

from collections import OrderedDict
from dataclasses import dataclass, field

MOST_SPANS = 100_000
MOST_SPANS_A_TRACE = 2_000


@dataclass(slots=True)
class _Trace:
    spans: list[tuple[str, bytes]] = field(default_factory=list)  # the service, and the span still serialised
    nuops: list[str] = field(default_factory=list)


class History:
    """Forgets the oldest traces once it holds `capacity` spans."""

    def __init__(self, capacity: int = MOST_SPANS) -> None:
        self._room = capacity
        self._traces: OrderedDict[bytes, _Trace] = OrderedDict()
        self._by_nuop: dict[str, tuple[int, bytes]] = {}
        self._latest = ""

    def add(self, trace_id: bytes, service: str, span: bytes) -> None:
        trace = self._traces.setdefault(trace_id, _Trace())
        if len(trace.spans) < MOST_SPANS_A_TRACE:
            trace.spans.append((service, span))
            self._room -= 1
        while self._room < 0:
            oldest_id, oldest = self._traces.popitem(last=False)
            self._room += len(oldest.spans)
            for nuop in oldest.nuops:
                if self._by_nuop.get(nuop, (0, b""))[1] == oldest_id:
                    del self._by_nuop[nuop]

    def name(self, trace_id: bytes, nuop: str, rank: int) -> None:
        """Note that a trace is a message's. A resend has the same NUOp, so the first of the highest rank is kept."""
        self._latest = nuop
        if trace_id in self._traces and rank > self._by_nuop.get(nuop, (-1, b""))[0]:
            self._by_nuop[nuop] = rank, trace_id
            self._traces[trace_id].nuops.append(nuop)

    def spans_of(self, nuop: str) -> list[tuple[str, bytes]]:
        """The spans of a message's trace. An empty NUOp stands for the latest message."""
        found = self._by_nuop.get(nuop or self._latest)
        return self._traces[found[1]].spans if found else []
