"""Hands the numbers in `metrics` to OpenTelemetry exporters, from a thread of its own."""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence

from opentelemetry.sdk.metrics import export as otel
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.util.instrumentation import InstrumentationScope

from lastro_runtime.telemetry import metrics

_CUMULATIVE = otel.AggregationTemporality.CUMULATIVE
_SCOPE = InstrumentationScope("lastro")


class Reporter:
    def __init__(self, resource: Resource, exporters: Sequence[otel.MetricExporter], interval: float) -> None:
        self._resource, self._exporters, self._interval = resource, exporters, interval
        self._since = time.time_ns()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def shutdown(self) -> None:
        """Report once more, and end."""
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        stopping = False
        while not stopping:
            stopping = self._stopping.wait(self._interval)
            if found := [one for one in _metrics(self._since, time.time_ns()) if one.data.data_points]:
                scopes = [otel.ScopeMetrics(_SCOPE, found, "")]
                for exporter in self._exporters:
                    with contextlib.suppress(Exception):  # an exporter logs its own failures, and totals lose nothing
                        exporter.export(otel.MetricsData([otel.ResourceMetrics(self._resource, scopes, "")]))


def _metrics(since: int, now: int) -> Iterator[otel.Metric]:
    counts, durations = [], []
    for name, requests in metrics.REQUESTS.copy().items():  # copies, since the event loop goes on counting
        operation, buckets = {"lastro.operation": name}, requests.buckets.copy()
        for outcome, count in dict(requests.outcomes).items():
            counts.append(otel.NumberDataPoint({**operation, "lastro.outcome": outcome}, since, now, count))
        spread = requests.seconds, buckets, metrics.BOUNDS, requests.shortest, requests.longest
        durations.append(otel.HistogramDataPoint(operation, since, now, sum(buckets), *spread))
    lags = [otel.NumberDataPoint({"lastro.source": name}, since, now, lag) for name, lag in metrics.LAGS.copy().items()]
    yield otel.Metric("lastro.requests", "Requests, by outcome", "{request}", otel.Sum(counts, _CUMULATIVE, True))
    yield otel.Metric("lastro.request.duration", "Time to answer", "s", otel.Histogram(durations, _CUMULATIVE))
    yield otel.Metric("lastro.follower.lag", "Log entries not yet applied", "{entry}", otel.Gauge(lags))
