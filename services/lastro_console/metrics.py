"""The latest points of Lastro's metrics, and the rates, errors, durations and lags that they give."""

import time
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.metrics.v1.metrics_pb2 import HistogramDataPoint, Metric, NumberDataPoint

from lastro_console.attributes import as_text, service_of

V = TypeVar("V")

MOST_SERIES = 2_000  # of each metric
_WINDOW_SECONDS = 60
_SILENT_SECONDS = 150  # OTLP's usual interval is a minute, so a process that is silent for this long has gone
_MOST_POINTS = 64
_MOST_BUCKETS = 64
_LONGEST_NAME = 100


class _Series(NamedTuple):
    service: str
    subject: str  # the operation, or the source followed
    outcome: str = ""
    start: int = 0  # tells replicas and restarts apart, since each counts from zero


class _Point(NamedTuple):
    seconds: float
    value: float


@dataclass
class Operation:
    """What one service has done of one operation. Counts and durations are since its start."""

    service: str
    name: str
    counts: Counter[str] = field(default_factory=Counter)  # by outcome
    rate: float = 0  # a second, over the last minute
    durations: list[HistogramDataPoint] = field(default_factory=list)

    @property
    def mean(self) -> float | None:
        count = sum(one.count for one in self.durations)
        return sum(one.sum for one in self.durations) / count if count else None

    def quantile(self, share: float) -> float | None:
        """In seconds, taking a bucket's requests to be spread evenly over it."""
        buckets = Counter[tuple[float, float]]()
        for one in self.durations:
            bounds = one.explicit_bounds
            top = one.max if one.HasField("max") else max(bounds, default=0)
            for low, high, count in zip((0, *bounds), (*bounds, top), one.bucket_counts, strict=False):
                buckets[max(low, one.min), min(high, top)] += count
        left = share * buckets.total()
        for (low, high), count in sorted((+buckets).items()):
            if left <= count:
                return low + (high - low) * left / count
            left -= count
        return None


class Lag(NamedTuple):
    service: str
    source: str
    entries: int


class Metrics:
    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._requests: OrderedDict[_Series, deque[_Point]] = OrderedDict()
        self._durations: OrderedDict[_Series, HistogramDataPoint] = OrderedDict()
        self._lags: OrderedDict[_Series, _Point] = OrderedDict()

    def take(self, export: ExportMetricsServiceRequest) -> None:
        for service, metric in _metrics_in(export):
            if metric.name == "lastro.requests":
                for point in metric.sum.data_points:
                    self._count(_series(service, point), point)
            elif metric.name == "lastro.request.duration":
                for durations in metric.histogram.data_points:
                    _keep(self._durations, _series(service, durations), _copy(durations))
            elif metric.name == "lastro.follower.lag":
                for point in metric.gauge.data_points:
                    _keep(self._lags, _series(service, point)._replace(start=0), _point(point))

    def operations(self) -> list[Operation]:
        found: dict[tuple[str, str], Operation] = {}
        for series, points in sorted(self._requests.items()):
            operation = found.setdefault(series[:2], Operation(series.service, series.subject))
            operation.counts[series.outcome] += round(points[-1].value)
            operation.rate += _rate(points) if self._is_fresh(points[-1]) else 0
        for series, durations in self._durations.items():
            if timed := found.get(series[:2]):
                timed.durations.append(durations)
        return list(found.values())

    def lags(self) -> list[Lag]:
        fresh = ((series, point) for series, point in self._lags.items() if self._is_fresh(point))
        return sorted(Lag(series.service, series.subject, round(point.value)) for series, point in fresh)

    def _count(self, series: _Series, point: NumberDataPoint) -> None:
        points = self._requests.get(series) or deque([_Point(series.start / 1e9, 0)], _MOST_POINTS)
        points.append(_point(point))
        while len(points) > 2 and points[1].seconds <= points[-1].seconds - _WINDOW_SECONDS:
            points.popleft()
        _keep(self._requests, series, points)

    def _is_fresh(self, point: _Point) -> bool:
        return point.seconds > self._clock() - _SILENT_SECONDS


def _metrics_in(export: ExportMetricsServiceRequest) -> Iterator[tuple[str, Metric]]:
    for one in export.resource_metrics:
        service = service_of(one.resource)
        yield from ((service, metric) for scope in one.scope_metrics for metric in scope.metrics)


def _series(service: str, point: NumberDataPoint | HistogramDataPoint) -> _Series:
    named = as_text(point.attributes)
    names = service, named.get("lastro.operation") or named.get("lastro.source", ""), named.get("lastro.outcome", "")
    service, subject, outcome = (name[:_LONGEST_NAME] for name in names)
    return _Series(service, subject, outcome, point.start_time_unix_nano)


def _point(point: NumberDataPoint) -> _Point:
    value = point.as_int or point.as_double
    return _Point(point.time_unix_nano / 1e9, value if 0 <= value < 2**63 else 0)


def _copy(point: HistogramDataPoint) -> HistogramDataPoint:
    """The point itself would keep its whole export in memory."""
    kept = HistogramDataPoint(count=point.count, sum=point.sum, min=point.min)
    if point.HasField("max"):
        kept.max = point.max
    if len(point.explicit_bounds) < len(point.bucket_counts) <= _MOST_BUCKETS:
        kept.explicit_bounds.extend(point.explicit_bounds)
        kept.bucket_counts.extend(point.bucket_counts)
    return kept


def _rate(points: Sequence[_Point]) -> float:
    first, last = points[0], points[-1]
    return max(last.value - first.value, 0) / max(last.seconds - first.seconds, 1)


def _keep(held: OrderedDict[_Series, V], series: _Series, value: V) -> None:
    held[series] = value
    held.move_to_end(series)
    if len(held) > MOST_SERIES:
        held.popitem(last=False)
