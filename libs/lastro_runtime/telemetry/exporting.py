"""Sets up OpenTelemetry from the standard OTEL_* settings. By default spans and metrics go to the console.

The settings have been through `environment.tidy`.
"""

import importlib
import logging
import os
import socket
import threading
import time
from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any

from opentelemetry import trace
from opentelemetry.propagators.textmap import TextMapPropagator
from opentelemetry.sdk.metrics.export import ConsoleMetricExporter
from opentelemetry.sdk.resources import OTELResourceDetector, Resource
from opentelemetry.sdk.trace import TracerProvider, sampling
from opentelemetry.sdk.trace.export import BatchSpanProcessor, ConsoleSpanExporter
from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

from lastro.topology import CHANNEL_OPTIONS
from lastro_runtime.settings import Settings
from lastro_runtime.telemetry import tracing
from lastro_runtime.telemetry.metrics_export import Reporter

log = logging.getLogger(__name__)

# The SDK's five seconds and one minute would keep `lastro trace` and the console waiting.
_EXPORT_DELAY_MS = 200
_METRICS_INTERVAL_MS = 5_000
_FLUSH_SECONDS = 1.0
_PROTOCOLS = {"grpc": "grpc", "http/protobuf": "http"}
# The exporter that prints, and the module and class of the one for OTLP.
_SIGNALS = {
    "TRACES": (ConsoleSpanExporter, "trace_exporter", "OTLPSpanExporter"),
    "METRICS": (ConsoleMetricExporter, "metric_exporter", "OTLPMetricExporter"),
}


class _Resource(Resource):
    """The exporter hashes each span's resource, and the SDK's does that by writing it as JSON."""

    __hash__ = object.__hash__


def configure(service: str, settings: Settings) -> Callable[[], None]:
    """Start exporting. Returns the function that sends the last spans and metrics."""
    tracing.propagate_with(_propagators())
    if os.environ.get("OTEL_SDK_DISABLED") != "true":
        try:
            return _export(service, settings)
        except Exception as error:  # such as settings that contradict each other, or a certificate that is missing
            log.warning("no traces or metrics are sent, since the OTEL_* settings cannot be used: %s", error)
    return lambda: None


def _propagators() -> list[TextMapPropagator]:
    if not (names := os.environ.get("OTEL_PROPAGATORS")):
        return [TraceContextTextMapPropagator()]
    installed = entry_points(group="opentelemetry_propagator")
    return [installed[name].load()() for name in names.split(",") if name != "none"]


def _export(service: str, settings: Settings) -> Callable[[], None]:
    # Or the totals of two replicas would be taken for one's. In containers they all listen on the same address.
    instance = f"{socket.gethostname()}/{settings.listening_address(service)}"
    own = {"service.name": service, "service.namespace": "lastro", "service.instance.id": instance}
    resource = Resource.create(own).merge(OTELResourceDetector().detect())
    provider = TracerProvider(resource=_Resource(resource.attributes, resource.schema_url), shutdown_on_exit=False)
    delay = None if "OTEL_BSP_SCHEDULE_DELAY" in os.environ else _EXPORT_DELAY_MS
    for exporter in _exporters("TRACES", settings):
        provider.add_span_processor(BatchSpanProcessor(exporter, None, delay))
    trace.set_tracer_provider(provider)
    tracing.record_when(_could_record(provider.sampler))
    interval_ms = int(os.environ.get("OTEL_METRIC_EXPORT_INTERVAL", _METRICS_INTERVAL_MS))
    reporter = Reporter(resource, _exporters("METRICS", settings), interval_ms / 1000)

    def flush() -> None:
        # An exporter retries for ten seconds when its receiver is gone, which is too long to hold up a stop.
        threads = [threading.Thread(target=one.shutdown, daemon=True) for one in (provider, reporter)]
        deadline = time.monotonic() + _FLUSH_SECONDS
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join(max(0, deadline - time.monotonic()))

    return flush


def _could_record(sampler: sampling.Sampler) -> Callable[[str], bool]:
    if isinstance(sampler, sampling.ParentBased):
        return lambda parent: tracing.is_sampled(parent) if parent else sampler is not sampling.DEFAULT_OFF
    return lambda parent: sampler is not sampling.ALWAYS_OFF


def _otlp_setting(signal: str, name: str) -> str | None:
    return os.environ.get(f"OTEL_EXPORTER_OTLP_{signal}_{name}") or os.environ.get(f"OTEL_EXPORTER_OTLP_{name}")


def _exporters(signal: str, settings: Settings) -> list[Any]:
    names = os.environ.get(f"OTEL_{signal}_EXPORTER", "otlp").split(",")
    return [_exporter(signal, name, settings) for name in names if name != "none"]


def _exporter(signal: str, name: str, settings: Settings) -> Any:
    printing, module, otlp = _SIGNALS[signal]
    if name == "console":
        return printing()
    protocol = _otlp_setting(signal, "PROTOCOL") or "grpc"
    package = f"opentelemetry.exporter.otlp.proto.{_PROTOCOLS[protocol]}"
    exporter = getattr(importlib.import_module(f"{package}.{module}"), otlp)
    if protocol != "grpc" or _otlp_setting(signal, "ENDPOINT"):
        return exporter()
    # A service that runs alone has no console, and that is no cause for warnings.
    logging.getLogger("opentelemetry.exporter.otlp").setLevel(logging.CRITICAL)
    credentials = settings.certificate.for_channel() if settings.certificate else None
    return exporter(settings.addresses_of("console")[0], not credentials, credentials, channel_options=CHANNEL_OPTIONS)
