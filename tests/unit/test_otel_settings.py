import subprocess
import sys

import pytest

from lastro_runtime.telemetry.environment import tidy


@pytest.mark.parametrize(
    ("name", "given", "kept", "warns"),
    [
        ("OTEL_SDK_DISABLED", " TRUE ", "true", False),
        ("OTEL_SDK_DISABLED", "yes", None, True),
        ("OTEL_PROPAGATORS", "TraceContext, b3,baggage", "tracecontext,baggage", True),
        ("OTEL_TRACES_EXPORTER", "zipkin", None, True),
        ("OTEL_METRICS_EXPORTER", "None", "none", False),
        ("OTEL_EXPORTER_OTLP_PROTOCOL", "GRPC", "grpc", False),
        ("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "http/json", None, True),
        ("OTEL_EXPORTER_OTLP_COMPRESSION", "none", None, False),
        ("OTEL_EXPORTER_OTLP_METRICS_COMPRESSION", "zstd", None, True),
        ("OTEL_TRACES_SAMPLER", "ALWAYS_OFF", "always_off", False),
        ("OTEL_TRACES_SAMPLER", "xray", None, True),
        ("OTEL_PYTHON_TRACER_PROVIDER", "vendor", None, True),
        ("OTEL_METRIC_EXPORT_INTERVAL", "0", None, True),
        ("OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT", "many", None, True),
        ("OTEL_EXPORTER_OTLP_TIMEOUT", "", None, False),
        ("OTEL_SERVICE_NAME", "Mixed Case", "Mixed Case", False),
    ],
)
def test_a_value_is_read_in_any_case_or_else_ignored_with_a_warning(caplog, name, given, kept, warns):
    environment = {name: given}

    tidy(environment)

    assert (environment.get(name), name in caplog.text) == (kept, warns)


def test_the_launcher_makes_no_tracer_before_it_has_tidied_the_settings(monkeypatch):
    monkeypatch.setenv("OTEL_PYTHON_TRACER_PROVIDER", "vendor")
    script = "from lastro_runtime.process import launch, supervisor; launch.start_logs('up')"

    subprocess.run([sys.executable, "-c", script], check=True)
