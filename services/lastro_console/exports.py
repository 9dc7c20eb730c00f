"""The latest OTLP exports of spans, kept as they came.

Taking one in costs nothing for each span. A search looks for bytes, and decodes only the exports that hold them.
"""

from collections import deque
from collections.abc import Iterator

from google.protobuf.message import DecodeError
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from opentelemetry.proto.trace.v1.trace_pb2 import Span

from lastro_console.attributes import service_of

MOST_BYTES = 20 * 2**20
MOST_EXPORTS = 20_000


class Exports:
    """Forgets the oldest once it holds too many, or too many bytes."""

    def __init__(self, most_bytes: int = MOST_BYTES, most_exports: int = MOST_EXPORTS) -> None:
        self._room, self._most_exports = most_bytes, most_exports
        self._held: deque[bytes] = deque()

    def keep(self, export: bytes) -> None:
        self._held.append(export)
        self._room -= len(export)
        while self._room < 0 or len(self._held) > self._most_exports:
            self._room += len(self._held.popleft())

    def holding(self, needle: bytes, *, newest_first: bool = False) -> Iterator[list[tuple[str, Span]]]:
        """For each export that has these bytes anywhere, all its spans, each with its service."""
        for export in reversed(self._held) if newest_first else self._held:
            if needle in export:
                yield _spans_in(export)


def _spans_in(export: bytes) -> list[tuple[str, Span]]:
    try:
        resources = ExportTraceServiceRequest.FromString(export).resource_spans
    except DecodeError:
        return []
    named = ((service_of(one.resource), one) for one in resources)
    return [(service, span) for service, one in named for scope in one.scope_spans for span in scope.spans]
