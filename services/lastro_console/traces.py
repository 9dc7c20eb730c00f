"""Puts a trace together from the exports, when someone asks for it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from opentelemetry.proto.common.v1.common_pb2 import AnyValue
from opentelemetry.proto.trace.v1.trace_pb2 import Span, Status

from lastro.api.console.v1 import console_pb2 as pb
from lastro_console.attributes import as_text
from lastro_console.exports import Exports

_NUOP = "lastro.nuop"
_TRACE_ID = re.compile("[0-9a-fA-F]{32}")
_MOST_SPANS = 2_000  # of a trace
_MOST_EXPORTS_READ = 200  # by one search
_MOST_LINKS_NAMED = 10  # each costs a search
_MOST_LATER_WORK = 100


class Traces:
    def __init__(self, exports: Exports) -> None:
        self._exports = exports

    def of_message(self, nuop: str) -> pb.GetTraceResponse:
        """A message's trace, with no spans if there is none. An empty NUOp stands for the latest message."""
        nuop, first = nuop or self._latest_nuop(), dict[tuple[int, bool], str]()
        for _, span in self._near(AnyValue(string_value=nuop).SerializeToString()) if nuop else ():
            if (attributes := as_text(span.attributes)).get(_NUOP) == nuop:
                generation = attributes.get("lastro.generation", "")
                rank = int(generation) if generation.isdecimal() else 0, attributes.get("lastro.reply") != "GEN0004"
                first.setdefault(rank, span.trace_id.hex())
        # A resend has the same NUOp. A bounce leaves its NUOp free, so the message that then uses it comes first.
        # So does a restore, which raises the generation.
        return self.with_id(first[max(first)] if first else "")

    def with_id(self, trace_id: str) -> pb.GetTraceResponse:
        """A trace, and the work that links to it."""
        if not _TRACE_ID.fullmatch(trace_id):
            return pb.GetTraceResponse()
        wanted, own, later = bytes.fromhex(trace_id), list[pb.Span](), list[pb.Span]()
        for service, span in self._near(wanted):
            if span.trace_id == wanted:
                own.append(_span(service, span))
            elif len(later) < _MOST_LATER_WORK and any(link.trace_id == wanted for link in span.links):
                later.append(_span(service, span))
            if len(own) == _MOST_SPANS:
                break
        for link in islice((link for span in own for link in span.links), _MOST_LINKS_NAMED):
            link.nuop = self._nuop_of(bytes.fromhex(link.trace_id))
        return pb.GetTraceResponse(spans=_by_start(own), later_work=_by_start(later))

    def _near(self, needle: bytes) -> Iterator[tuple[str, Span]]:
        """The spans that have these bytes, among others."""
        return chain.from_iterable(islice(self._exports.holding(needle), _MOST_EXPORTS_READ))

    def _nuop_of(self, trace_id: bytes) -> str:
        return next(_nuops(span for _, span in self._near(trace_id) if span.trace_id == trace_id), "")

    def _latest_nuop(self) -> str:
        exports = islice(self._exports.holding(_NUOP.encode(), newest_first=True), _MOST_EXPORTS_READ)
        return next(_nuops(span for export in exports for _, span in reversed(export)), "")


def _nuops(spans: Iterable[Span]) -> Iterator[str]:
    return filter(None, (as_text(span.attributes).get(_NUOP) for span in spans))


def _by_start(spans: Iterable[pb.Span]) -> list[pb.Span]:
    return sorted(spans, key=lambda span: span.start_unix_nano)


def _span(service: str, span: Span) -> pb.Span:
    failed = span.status.code == Status.STATUS_CODE_ERROR
    return pb.Span(
        service=service,
        name=span.name,
        trace_id=span.trace_id.hex(),
        span_id=span.span_id.hex(),
        parent_span_id=span.parent_span_id.hex(),
        start_unix_nano=span.start_time_unix_nano % 2**63,
        end_unix_nano=span.end_time_unix_nano % 2**63,
        attributes=as_text(span.attributes),
        error=(span.status.message or "failed") if failed else "",
        links=map(_link, span.links),
    )


def _link(link: Span.Link) -> pb.Link:
    reason = as_text(link.attributes).get("lastro.link", "")
    return pb.Link(trace_id=link.trace_id.hex(), span_id=link.span_id.hex(), reason=reason)
