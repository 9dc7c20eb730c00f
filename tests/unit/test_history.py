"""What the console's OTLP receiver keeps, and what it makes of it."""

import pytest
from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from lastro_console.exports import Exports
from lastro_console.figures.waterfall import waterfall
from lastro_console.metrics import MOST_SERIES, Metrics
from lastro_console.traces import Traces

SECOND = 10**9


def attributes(prefix="lastro.", **values):
    return [{"key": prefix + key, "value": {"string_value": value}} for key, value in values.items()]


def span(trace, name=1, parent=0, during=(0, 1), caused_by=None, **values):
    """Ids are given as small numbers."""
    return {
        "trace_id": bytes([trace]) * 16,
        "span_id": bytes([name]) * 8,
        "parent_span_id": bytes([parent]) * 8 if parent else b"",
        "name": str(name),
        "start_time_unix_nano": during[0],
        "end_time_unix_nano": during[1],
        "attributes": attributes(**values),
        "links": [{"trace_id": bytes([caused_by]) * 16, "attributes": attributes(link="due")}] if caused_by else [],
    }


def export(*spans, service="gateway"):
    one = {"resource": {"attributes": attributes("service.", name=service)}, "scope_spans": [{"spans": spans}]}
    return ExportTraceServiceRequest(resource_spans=[one]).SerializeToString()


def holding(*exported, **limits):
    exports = Exports(**limits)
    for one in exported:
        exports.keep(one)
    return Traces(exports)


def points(name, kind, *given):
    metric = {"name": name, kind: {"data_points": given}}
    one = {"resource": {"attributes": attributes("service.", name="rde")}, "scope_metrics": [{"metrics": [metric]}]}
    return ExportMetricsServiceRequest(resource_metrics=[one])


def counted(count, at, start=0, outcome="ok", operation="Reserve"):
    times = {"start_time_unix_nano": start * SECOND, "time_unix_nano": at * SECOND}
    point = {"attributes": attributes(operation=operation, outcome=outcome), "as_int": count, **times}
    return points("lastro.requests", "sum", point)


def test_a_nuop_names_the_message_and_neither_its_bounce_nor_its_resend():
    bounce, message, resend = span(1, nuop="A", reply="GEN0004"), span(2, nuop="A"), span(3, nuop="A")

    assert holding(export(bounce, message, resend)).of_message("A").spans[0].trace_id == "02" * 16
    assert holding(export(bounce)).of_message("A").spans[0].trace_id == "01" * 16


@pytest.mark.parametrize("limits", [{"most_exports": 2}, {"most_bytes": 2 * len(export(span(1, nuop="1"))) + 9}])
def test_the_oldest_exports_are_forgotten_by_count_and_by_size(limits):
    traces = holding(*(export(span(n, nuop=str(n))) for n in (1, 2, 3)), **limits)

    assert [len(traces.of_message(nuop).spans) for nuop in "123"] == [0, 1, 1]


def test_a_trace_is_gathered_from_many_exports_among_other_traces_and_rubbish():
    traces = holding(
        export(span(9, nuop="A", reply="GEN0004")),
        export(span(1, 2, parent=1, during=(5, 6)), span(8, note="A"), service="rde"),
        b"\xff" + export(span(1, nuop="A")),
        export(span(2, nuop="AB"), span(1, nuop="A"), span(3, nuop="A")),
    )

    found = traces.of_message("A")
    assert [(one.service, one.trace_id[:2]) for one in found.spans] == [("gateway", "01"), ("rde", "01")]
    assert found == traces.of_message("") == traces.with_id("01" * 16)
    assert not traces.of_message("B").spans and not traces.with_id("01").spans and not holding().of_message("").spans


def test_a_link_is_followed_both_ways():
    traces = holding(export(span(1, nuop="A")), export(span(2, caused_by=1), span(3, caused_by=4)))

    (later,) = traces.of_message("A").later_work
    (link,) = traces.with_id(later.trace_id).spans[0].links
    assert (link.trace_id, link.nuop, link.reason) == ("01" * 16, "A", "due")


def test_a_waterfall_puts_each_span_under_its_parent_and_scales_later_work_apart():
    spans = span(1, 1, 9, (100, 300)), span(1, 2, 1, (150, 200)), span(1, 3, 1, (160, 300)), span(1, 4, 2, (170, 180))

    days_later = span(1, 5, 2, (10**14, 10**14 + 7))

    first, second = waterfall(holding(export(*spans, days_later)).with_id("01" * 16)).stretches

    drawn = [(row.span.name, row.depth, row.left, row.width) for row in first.rows]
    assert drawn == [("1", 0, 0, 100), ("2", 1, 25, 25), ("4", 2, 35, 5), ("3", 1, 30, 70)]
    assert [(row.span.name, row.width) for row in second.rows] == [("5", 100)]


def test_a_rate_is_of_the_last_minute_and_counts_add_up_over_replicas_and_restarts():
    metrics = Metrics(clock=lambda: 400)
    metrics.take(counted(7, at=20, start=10))  # a process that has gone
    for at in range(100, 401, 10):
        metrics.take(counted(5000 + 2 * at, at, start=50))
    metrics.take(counted(30, at=400, start=390, outcome="failed"))

    (operation,) = metrics.operations()
    assert (operation.counts, operation.rate) == ({"ok": 5807, "failed": 30}, 2 + 3)


def test_durations_give_a_mean_and_quantiles():
    metrics = Metrics()
    buckets = {"explicit_bounds": [0.01, 0.1], "bucket_counts": [40, 40, 20], "count": 100, "sum": 7, "max": 0.3}
    metrics.take(counted(100, at=1))
    metrics.take(
        points("lastro.request.duration", "histogram", {"attributes": attributes(operation="Reserve"), **buckets})
    )

    (operation,) = metrics.operations()
    assert [operation.mean, operation.quantile(0.6), operation.quantile(0.99)] == pytest.approx([0.07, 0.055, 0.29])


def test_only_the_latest_lag_of_a_living_follower_shows():
    metrics = Metrics(clock=lambda: 1000)
    for source, entries, at in (("contracts", 9, 990), ("contracts", 4, 995), ("selic", 1, 10)):
        point = {"attributes": attributes(source=source), "as_int": entries, "time_unix_nano": at * SECOND}
        metrics.take(points("lastro.follower.lag", "gauge", point))

    assert metrics.lags() == [("rde", "contracts", 4)]


def test_the_number_of_series_is_bounded():
    metrics = Metrics()
    for number in range(MOST_SERIES + 1):
        metrics.take(counted(1, at=1, operation=f"{number:05}"))

    assert [one.name for one in metrics.operations()] == [f"{number:05}" for number in range(1, MOST_SERIES + 1)]
