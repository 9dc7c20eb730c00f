"""What an OpenTelemetry collector receives: attributes, links from later work, and metrics."""

import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from lastro.topology import SERVICES
from lastro_world import demo_world_text
from tests.support.fx import Bank, fx_world
from tests.support.messages import Message, accepted
from tests.support.system import ROOT, System, eventually


def values(attributes):
    return {one.key.removeprefix("lastro."): getattr(one.value, one.value.WhichOneof("value")) for one in attributes}


class Collector(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Export)
        self.spans, self.metrics = [], {}

    def span(self, name, **attributes):
        def matches(span):
            return span.name == name and attributes.items() <= values(span.attributes).items()

        return eventually(lambda: next(filter(matches, self.spans), None))

    def linked_to(self, cause):
        def links(span):
            return any((link.trace_id, link.span_id) == (cause.trace_id, cause.span_id) for link in span.links)

        return eventually(lambda: next(filter(links, self.spans), None))

    def point(self, service, name, **attributes):
        metric = self.metrics.get((service, name))
        points = getattr(metric, metric.WhichOneof("data")).data_points if metric else ()
        return next((point for point in points if values(point.attributes) == attributes), None)


class Export(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.path == "/v1/traces":
            for resource in ExportTraceServiceRequest.FromString(body).resource_spans:
                self.server.spans += [span for scope in resource.scope_spans for span in scope.spans]
        else:
            for resource in ExportMetricsServiceRequest.FromString(body).resource_metrics:
                service = values(resource.resource.attributes)["service.name"]
                self.server.metrics |= {(service, one.name): one for one in resource.scope_metrics[0].metrics}
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def collector():
    with Collector() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def system(tmp_path_factory, collector):
    env = {
        "OTEL_EXPORTER_OTLP_PROTOCOL": "HTTP/Protobuf",
        "OTEL_PROPAGATORS": "TraceContext,b3",
        "LASTRO_ALLOWED_HOSTS": "lastro.example",
        "OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{collector.server_port}",
        "OTEL_METRIC_EXPORT_INTERVAL": "300",
        "no_proxy": "127.0.0.1",
    }
    running = System(tmp_path_factory.mktemp("telemetry"), fx_world() + demo_world_text(), "2011-10-03", env=env)
    with running.serving(*SERVICES):
        eventually(running.healthy)
        yield running


def test_a_message_is_counted_by_its_outcome_in_the_gateway_and_the_service(system, collector):
    bank = Bank(system)
    contract = bank.contract()
    for amount in (10, 20, 500):
        bank.write_off(contract, amount)

    def counts(service, operation):
        found = [collector.point(service, "lastro.requests", operation=operation, outcome=o) for o in ("ok", "refused")]
        return [point and point.as_int for point in found]

    eventually(lambda: counts("gateway", "CAM0028") == counts("contracts", "ContractService/WriteOffAmount") == [2, 1])
    duration = collector.point("gateway", "lastro.request.duration", operation="CAM0028")
    assert duration.count == sum(duration.bucket_counts) == 3
    assert 0 < duration.min <= duration.sum / 3 <= duration.max
    refused = values(collector.span("CAM0028", refusal="ECAM0519").attributes)
    assert (refused["ispb"], refused["contract"], refused["reply"]) == (bank.ispb, int(contract), "CAM0028E")


def test_the_second_command_of_a_selic_operation_links_to_the_first(system, collector):
    first, second = (
        accepted(system.post((ROOT / "examples/selic/repo" / name).read_bytes()))
        for name in ("1-seller.xml", "2-buyer.xml")
    )

    later = collector.linked_to(collector.span("SEL1054", nuop=first["NUOp"], operation=int(first["NumOpSEL"])))
    assert later.trace_id == collector.span("SEL1054", nuop=second["NUOp"]).trace_id


def test_a_callers_tracestate_reaches_every_span_of_its_trace(system, collector):
    bank, trace_id, state = Bank(system), "ab" * 16, "vendor=one two,other=2"
    headers = {"traceparent": f"00-{trace_id}-{'cd' * 8}-01", "tracestate": state}
    accepted(system.post(bank.write("CAM0021", **bank.terms()), headers))

    def states():
        return {span.name: span.trace_state for span in collector.spans if span.trace_id.hex() == trace_id}

    eventually(lambda: {"CAM0021", "ContractService/RegisterContract"} < set(states()))
    eventually(lambda: any(name.startswith("follow") for name in states()))
    assert set(states().values()) == {state}
    assert "OTEL_PROPAGATORS: 'b3' is not supported" in system.log()


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("lastro.example", "https://lastro.example", 200),
        ("lastro.example:8443", "https://lastro.example:8443", 200),
        ("127.0.0.1", "https://lastro.example", 200),
        ("lastro.example", "https://lastro.example:8443", 403),
        ("lastro.example", "https://page.example", 403),
        ("localhost", "https://localhost", 403),
    ],
)
def test_a_proxy_that_ends_tls_posts_only_from_an_allowed_host(system, host, origin, status):
    document = Bank(system).write("CAM0050").encode()
    assert system.http("/rsfn", document, {"Host": host, "Origin": origin})[0] == status


def test_a_message_completed_after_an_outage_links_to_its_first_attempt(system, collector):
    bank = Bank(system)
    document = bank.write("CAM0021", **bank.terms())
    system.kill("position")
    assert system.http("/rsfn", document.encode())[0] == 503
    system.serve("position")

    first = collector.span("CAM0021", nuop=Message(document)["NUOp"], reply="")
    assert collector.linked_to(first).name == "CAM0021"
    assert eventually(lambda: collector.point("gateway", "lastro.requests", operation="CAM0021", outcome="failed"))


def test_a_follower_that_cannot_write_reports_its_lag(system, collector):
    def lag():
        point = collector.point("position", "lastro.follower.lag", source="contracts")
        return point and point.as_int

    bank = Bank(system)
    contract = bank.contract()
    with closing(sqlite3.connect(system.folder / "data/position.sqlite")) as other_writer:
        other_writer.execute("BEGIN IMMEDIATE")
        accepted(bank.settle(contract, 1))
        eventually(lambda: lag() == 1)
    eventually(lambda: lag() == 0)


def test_an_automatic_settlement_links_to_its_contracts_message(system, collector):
    bank = Bank(system)
    reply = accepted(bank.send("CAM0021", **bank.simplified("V", "15806", "2011-10-04")))
    system.advance("2011-10-04")

    settled = collector.span("settle automatically", contract=int(reply["RegOpCaml"]))
    cause = collector.span("CAM0021", nuop=reply["NUOp"], contract=int(reply["RegOpCaml"]))
    assert [link.trace_id for link in settled.links] == [cause.trace_id]
