"""Receives spans by OTLP, and serves them by NUOp."""

from collections.abc import Iterable

import grpc
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2 as otlp
from opentelemetry.proto.common.v1.common_pb2 import KeyValue
from opentelemetry.proto.trace.v1 import trace_pb2

from lastro.api.console.v1 import console_pb2 as pb
from lastro.api.console.v1 import console_pb2_grpc
from lastro_console.history import History
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.server import Server


class Receiver:
    """OTLP's TraceService."""

    def __init__(self, history: History) -> None:
        self._history = history

    def add_to_server(self, server: Server) -> None:
        """OTLP's own generated code is too old to name its handlers, which the server needs."""
        codecs = otlp.ExportTraceServiceRequest.FromString, otlp.ExportTraceServiceResponse.SerializeToString
        handlers = {"Export": grpc.unary_unary_rpc_method_handler(self.Export, *codecs)}
        server.add_registered_method_handlers(otlp.DESCRIPTOR.services_by_name["TraceService"].full_name, handlers)

    async def Export(
        self, request: otlp.ExportTraceServiceRequest, context: Context
    ) -> otlp.ExportTraceServiceResponse:
        for resource in request.resource_spans:
            service = _as_text(resource.resource.attributes).get("service.name", "unknown")
            for span in (span for scope in resource.scope_spans for span in scope.spans):
                self._history.add(span.trace_id, service, span.SerializeToString())
                attributes = _as_text(span.attributes)
                if nuop := attributes.get("lastro.nuop"):
                    # A bounce leaves its NUOp free, so the message that then uses it ranks higher.
                    self._history.name(span.trace_id, nuop, rank=attributes.get("lastro.reply") != "GEN0004")
        return otlp.ExportTraceServiceResponse()


class TraceQueryServicer(console_pb2_grpc.TraceQueryServiceServicer):
    def __init__(self, history: History) -> None:
        self._history = history

    async def GetTrace(self, request: pb.GetTraceRequest, context: Context) -> pb.GetTraceResponse:
        spans = [
            _span(service, trace_pb2.Span.FromString(raw)) for service, raw in self._history.spans_of(request.nuop)
        ]
        if not spans:
            raise Refusal(Fault.UNKNOWN_TRACE, field="nuop")
        return pb.GetTraceResponse(spans=sorted(spans, key=lambda span: span.start_unix_nano))


def _span(service: str, span: trace_pb2.Span) -> pb.Span:
    failed = span.status.code == trace_pb2.Status.STATUS_CODE_ERROR
    return pb.Span(
        service=service,
        name=span.name,
        trace_id=span.trace_id.hex(),
        span_id=span.span_id.hex(),
        parent_span_id=span.parent_span_id.hex(),
        start_unix_nano=span.start_time_unix_nano,
        end_unix_nano=span.end_time_unix_nano,
        attributes=_as_text(span.attributes),
        error=(span.status.message or "failed") if failed else "",
    )


def _as_text(attributes: Iterable[KeyValue]) -> dict[str, str]:
    return {one.key: str(getattr(one.value, one.value.WhichOneof("value") or "string_value")) for one in attributes}
