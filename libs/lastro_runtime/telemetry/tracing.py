"""Spans, and the W3C traceparent that joins them across calls, queues and the event log.

A caller's tracestate follows the traceparent in the same string, after a space, so it goes wherever that goes.
"""

import random
import re
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from types import TracebackType

from opentelemetry import trace
from opentelemetry.context import Context
from opentelemetry.propagators.textmap import TextMapPropagator
from opentelemetry.trace import (
    INVALID_SPAN,
    NonRecordingSpan,
    Span,
    SpanContext,
    SpanKind,
    StatusCode,
    TraceFlags,
    TraceState,
)

from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal

_TRACEPARENT = re.compile(r"00-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})(?: ([ -~]+))?")
_LONGEST_STATE = 512  # the least that W3C asks to be passed on
_propagators: list[tuple[set[str], TextMapPropagator]] = []  # each with the headers that it reads
_tracer = trace.get_tracer("lastro")
# A traceparent and, if it is being recorded, its span and the attributes to give it at its end.
_Scope = tuple[str, Span, dict[str, str | int]]
_current: ContextVar[_Scope] = ContextVar("span", default=("", INVALID_SPAN, {}))
_may_record: Callable[[str], bool] = lambda parent: False  # noqa: E731


def record_when(may_record: Callable[[str], bool]) -> None:
    """Say under which parents the sampler could record a span. The others never reach the SDK, and cost far less."""
    global _may_record
    _may_record = may_record


def propagate_with(propagators: Iterable[TextMapPropagator]) -> None:
    # HTTP headers are found in any case, and gRPC's are in lower case.
    _propagators[:] = [({name.lower() for name in one.fields}, one) for one in propagators]


def is_sampled(parent: str) -> bool:
    return parent[54:55] in ("1", "3")  # the other flag that W3C defines says that the trace id is random


def traceparent() -> str:
    """The current span, to be sent or stored with the work that it causes."""
    return _current.get()[0]


def continuing(parent: str) -> str:
    """A traceparent that came from elsewhere or, if it is none, the empty one that begins a new trace."""
    return parent if _TRACEPARENT.fullmatch(parent) else ""


def incoming(headers: Mapping[str, str]) -> str:
    """The traceparent that an outside caller sent, read as OTEL_PROPAGATORS says."""
    context = Context()
    for names, propagator in _propagators:
        if any(name in headers for name in names):
            context = propagator.extract(headers, context)
    return _traceparent_of(trace.get_current_span(context)) if context else ""


def outgoing() -> list[tuple[str, str]]:
    """The current span, as the headers of a call."""
    parent, _, state = traceparent().partition(" ")
    return [(name, text) for name, text in (("traceparent", parent), ("tracestate", state)) if text]


class span:
    """Runs a block in a span, which records a refusal's code and words or the kind of a failure.

    Without a parent it is a child of the current span.
    """

    __slots__ = ("_scope", "_token")
    _scope: _Scope

    def __init__(self, name: str, parent: str | None = None, kind: SpanKind = SpanKind.INTERNAL) -> None:
        parent = traceparent() if parent is None else parent
        if _may_record(parent):
            remote = _context_of(parent)
            context = trace.set_span_in_context(NonRecordingSpan(remote), Context()) if remote else Context()
            started = _tracer.start_span(name, context, kind)
            self._scope = _traceparent_of(started), started, {}
        else:
            parent = parent or f"00-{random.getrandbits(128):032x}-{random.getrandbits(64):016x}-00"
            self._scope = parent, INVALID_SPAN, {}

    def __enter__(self) -> Span:
        self._token = _current.set(self._scope)
        return self._scope[1]

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        _current.reset(self._token)
        _, ending, attributes = self._scope
        if ending is INVALID_SPAN:
            return
        if attributes:
            ending.set_attributes({f"lastro.{name}": value for name, value in attributes.items()})
        if isinstance(error, Refusal):
            mark_refused(ending, error.reason.code, str(error))
        elif isinstance(error, Exception):
            # An unexpected error's text may quote the request, so only its type is recorded.
            ending.set_status(StatusCode.ERROR, str(error) if isinstance(error, Unavailable) else type(error).__name__)
        ending.end()


def is_recording() -> bool:
    return _current.get()[1].is_recording()


def mark_refused(refused: Span, code: str, words: str) -> None:
    refused.set_attribute("lastro.refusal", code)
    refused.set_status(StatusCode.ERROR, words)


def annotate(**attributes: str | int) -> None:
    """Set lastro.* attributes on the current span. Never pass a name or a bank-channel value."""
    _, current, gathered = _current.get()
    if current is not INVALID_SPAN:
        gathered |= attributes


def link_to(cause: str, why: str) -> None:
    """Link the current span to the traceparent of an earlier message that it is work for."""
    if (current := _current.get()[1]) is not INVALID_SPAN and (context := _context_of(cause)):
        current.add_link(context, {"lastro.link": why})


def _traceparent_of(one: Span) -> str:
    if not (context := one.get_span_context()).is_valid:
        return ""
    parent = f"00-{context.trace_id:032x}-{context.span_id:016x}-{context.trace_flags & 3:02x}"
    if not context.trace_state:
        return parent
    state = f"{context.trace_state.to_header()},"[: _LONGEST_STATE + 1].rpartition(",")[0]  # whole entries only
    return f"{parent} {state}".rstrip()


def _context_of(parent: str) -> SpanContext | None:
    if not (parts := _TRACEPARENT.fullmatch(parent)):
        return None
    state = TraceState.from_header([parts[4]]) if parts[4] else None
    return SpanContext(int(parts[1], 16), int(parts[2], 16), True, TraceFlags(int(parts[3], 16)), state)
