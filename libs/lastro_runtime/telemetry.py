"""Sets up the OpenTelemetry SDK from the standard OTEL_* settings. By default spans go to the console."""

import logging
import os
import threading
import typing
from collections.abc import Callable

from opentelemetry import trace
from opentelemetry.sdk.resources import OTELResourceDetector, Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor, ConsoleSpanExporter, SpanExporter

from lastro.topology import CHANNEL_OPTIONS
from lastro_runtime.failures import StartupError
from lastro_runtime.settings import Settings

_EXPORT_DELAY_MS = 200  # the SDK's five seconds would keep `lastro trace` waiting
_FLUSH_SECONDS = 1.0


def configure(service: str, settings: Settings) -> Callable[[], None]:
    """Start exporting spans. Returns the function that sends the last of them."""
    if os.environ.get("OTEL_SDK_DISABLED", "").strip().lower() == "true":
        return lambda: None
    resource = Resource.create({"service.name": service, "service.namespace": "lastro"})
    provider = TracerProvider(resource=resource.merge(OTELResourceDetector().detect()), shutdown_on_exit=False)
    delay = None if "OTEL_BSP_SCHEDULE_DELAY" in os.environ else _EXPORT_DELAY_MS
    for name in (os.environ.get("OTEL_TRACES_EXPORTER") or "otlp").lower().replace(",", " ").split():
        if name != "none":
            provider.add_span_processor(BatchSpanProcessor(_exporter(name, settings), None, delay))
    trace.set_tracer_provider(provider)

    def flush() -> None:
        # The exporter retries for ten seconds when its receiver is gone, which is too long to hold up a stop.
        thread = threading.Thread(target=provider.shutdown, daemon=True)
        thread.start()
        thread.join(_FLUSH_SECONDS)

    return flush


def _otlp_setting(name: str) -> str | None:
    return os.environ.get(f"OTEL_EXPORTER_OTLP_TRACES_{name}") or os.environ.get(f"OTEL_EXPORTER_OTLP_{name}")


def _exporter(name: str, settings: Settings) -> SpanExporter:
    if name == "console":
        return ConsoleSpanExporter()
    if name != "otlp":
        raise StartupError(f"OTEL_TRACES_EXPORTER={name} is not supported; use otlp, console or none")
    protocol = _otlp_setting("PROTOCOL") or "grpc"
    if protocol == "http/protobuf":
        from opentelemetry.exporter.otlp.proto.http import trace_exporter as over_http

        return over_http.OTLPSpanExporter()
    if protocol != "grpc":
        raise StartupError(f"OTEL_EXPORTER_OTLP_PROTOCOL={protocol} is not supported; use grpc or http/protobuf")
    from opentelemetry.exporter.otlp.proto.grpc import trace_exporter as over_grpc

    if _otlp_setting("ENDPOINT"):
        return over_grpc.OTLPSpanExporter()
    # A service that runs alone has no console, and that is no cause for warnings.
    logging.getLogger("opentelemetry.exporter.otlp").setLevel(logging.CRITICAL)
    credentials = settings.certificate.for_channel() if settings.certificate else None
    options = typing.cast(typing.Any, CHANNEL_OPTIONS)
    return over_grpc.OTLPSpanExporter(
        settings.addresses_of("console")[0], not credentials, credentials, channel_options=options
    )
