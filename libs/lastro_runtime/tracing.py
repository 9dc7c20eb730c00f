"""Spans, and the context that joins them across calls, queues and the event log."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from opentelemetry import context, propagate, trace
from opentelemetry.context import Context
from opentelemetry.trace import NonRecordingSpan, Span, SpanContext, SpanKind, StatusCode, TraceFlags

from lastro_market.refusal import Refusal
from lastro_runtime.failures import Unavailable

_TRACEPARENT = re.compile(r"00-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})")
_tracer = trace.get_tracer("lastro")


def traceparent() -> str:
    """The current span as a W3C traceparent, to be sent or stored with the work that it causes."""
    span = trace.get_current_span().get_span_context()
    return f"00-{span.trace_id:032x}-{span.span_id:016x}-{span.trace_flags:02x}" if span.is_valid else ""


def continuing(parent: str) -> Context:
    """The context that a traceparent stands for. An empty one begins a new trace."""
    if not (parts := _TRACEPARENT.fullmatch(parent)):
        return Context()
    remote = SpanContext(int(parts[1], 16), int(parts[2], 16), True, TraceFlags(int(parts[3], 16)))
    return trace.set_span_in_context(NonRecordingSpan(remote), Context())


def incoming(headers: Mapping[str, str]) -> Context:
    """The context that an outside caller sent, read as OTEL_PROPAGATORS says."""
    return propagate.extract(headers, Context())


@contextmanager
def span(name: str, parent: Context | None = None, kind: SpanKind = SpanKind.INTERNAL) -> Iterator[Span]:
    """Run a block in a span, which records a refusal's code and words or the kind of a failure."""
    current = _tracer.start_span(name, parent, kind)
    token = context.attach(trace.set_span_in_context(current))
    try:
        yield current
    except Refusal as refusal:
        mark_refused(current, refusal.reason.code, str(refusal))
        raise
    except Exception as error:
        # An unexpected error's text may quote the request, so only its type is recorded.
        current.set_status(StatusCode.ERROR, str(error) if isinstance(error, Unavailable) else type(error).__name__)
        raise
    finally:
        context.detach(token)
        current.end()


def mark_refused(refused: Span, code: str, words: str) -> None:
    refused.set_attribute("lastro.refusal", code)
    refused.set_status(StatusCode.ERROR, words)


def annotate(**attributes: str | int) -> None:
    """Set lastro.* attributes on the current span. Never pass a name or a bank-channel value."""
    current = trace.get_current_span()
    if current.is_recording():
        current.set_attributes({f"lastro.{name}": value for name, value in attributes.items()})
