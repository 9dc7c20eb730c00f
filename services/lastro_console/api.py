"""Receives spans and metrics by OTLP, and serves traces."""

import grpc
from google.protobuf.message import DecodeError
from opentelemetry.proto.collector.metrics.v1 import metrics_service_pb2
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2

from lastro.api.console.v1 import console_pb2 as pb
from lastro.api.console.v1 import console_pb2_grpc
from lastro_console.exports import Exports
from lastro_console.metrics import Metrics
from lastro_console.traces import Traces
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.server import Server

LARGEST_EXPORT = 4 * 2**20  # the OpenTelemetry Collector's limit too
_TAKEN = b""  # an empty response, serialised


class Receiver:
    """OTLP's TraceService and MetricsService. Requests reach it still serialised."""

    def __init__(self, exports: Exports, metrics: Metrics) -> None:
        self._exports, self._metrics = exports, metrics

    def add_to_server(self, server: Server) -> None:
        for service, export in (
            (trace_service_pb2.DESCRIPTOR.services_by_name["TraceService"], self.Export),
            (metrics_service_pb2.DESCRIPTOR.services_by_name["MetricsService"], self.ExportMetrics),
        ):
            handlers = {"Export": grpc.unary_unary_rpc_method_handler(export, bytes, bytes)}
            server.add_registered_method_handlers(service.full_name, handlers)

    async def Export(self, request: bytes, context: Context) -> bytes:
        self._exports.keep(_bounded(request))
        return _TAKEN

    async def ExportMetrics(self, request: bytes, context: Context) -> bytes:
        try:
            self._metrics.take(metrics_service_pb2.ExportMetricsServiceRequest.FromString(_bounded(request)))
        except DecodeError:
            raise Refusal(Fault.BAD_FORMAT, hint="expected an OTLP export of metrics") from None
        return _TAKEN


class TraceQueryServicer(console_pb2_grpc.TraceQueryServiceServicer):
    def __init__(self, traces: Traces) -> None:
        self._traces = traces

    async def GetTrace(self, request: pb.GetTraceRequest, context: Context) -> pb.GetTraceResponse:
        found = self._traces.with_id(request.trace_id) if request.trace_id else self._traces.of_message(request.nuop)
        if not found.spans:
            raise Refusal(Fault.UNKNOWN_TRACE, field="trace_id" if request.trace_id else "nuop")
        return found


def _bounded(export: bytes) -> bytes:
    if len(export) > LARGEST_EXPORT:
        raise Refusal(Fault.TOO_LARGE, hint=f"an export may have {LARGEST_EXPORT} bytes")
    return export
