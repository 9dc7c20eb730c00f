"""The benchmark's loops on a clock of the test's own, its traffic, and its verdicts."""

import asyncio
from datetime import date

import pytest

from lastro.bench import load
from lastro.bench.load import Load
from lastro.bench.results import Figures, Results, Round, Row, percentile
from lastro.bench.system import System
from lastro.bench.targets import comparisons
from lastro.bench.transports import Failed
from lastro.bench.workloads.guarantees import Deposits
from lastro.bench.world import world_text
from lastro_world import World


@pytest.fixture
def taking(monkeypatch):
    """Makes a server whose every call moves the clock on by so many seconds."""
    now = [0.0]
    monkeypatch.setattr(load, "perf_counter", lambda: now[0])

    def server(seconds):
        async def send(payload):
            now[0] += seconds
            if payload == b"bad":
                raise Failed("refused")
            return payload

        return send

    return server


def ran(send, payloads, **settings):
    one = Load(payloads, in_flight=1, **settings)
    asyncio.run(one.run(send))
    return one


def test_an_open_loop_counts_the_time_that_a_call_had_to_wait_for_its_turn(taking):
    closed, opened = (ran(taking(2), [b"x"] * 3, seconds=60, rate=rate) for rate in (None, 1))

    assert (closed.latencies, opened.latencies) == ([2, 2, 2], [2, 3, 4])


def test_an_open_loop_that_falls_far_behind_counts_what_it_never_began_as_failed(taking):
    outcomes = ran(taking(20), [b"x"] * 4, seconds=4, rate=1).outcomes

    assert [str(outcome) for outcome in outcomes] == ["b'x'", "b'x'", "never begun", "never begun"]


def test_a_closed_loop_stops_on_time_and_gives_a_failure_no_latency(taking):
    one = ran(taking(1), [b"x", b"bad", *[b"x"] * 100], seconds=3)

    assert ([type(outcome) for outcome in one.outcomes], one.latencies) == ([bytes, Failed, bytes], [1, 1])


def test_a_seed_decides_the_traffic_and_never_the_ids():
    system = System("127.0.0.1", [], {})
    system.world, system.today = World.parse(world_text()), date(2011, 10, 3)

    first, again, other = (asyncio.run(Deposits(system, seed).requests(20)) for seed in (7, 7, 8))

    assert [one.rows for one in first] == [one.rows for one in again] != [one.rows for one in other]
    assert len({one.request_id for one in (*first, *again)}) == 40


def test_percentiles_are_measured_values():
    assert [percentile(range(1, 201), percent) for percent in (50, 99)] == [100, 198]


def figures(*rates, p50=1.0, megabytes=100):
    return Figures(64, [Round(rate, 1, p50, p50) for rate in rates], megabytes={"contracts": megabytes})


def test_medians_are_held_to_their_targets_and_a_miss_is_no_failure():
    rows = [
        Row("rde", "", {"lastro": figures(1, 400, 9000), "usual way": figures(100), "echo": figures(800)}),
        Row("single", "", {"lastro": figures(1, p50=6.0), "echo": figures(1, p50=0.25)}),
        Row("traced", "", {"lastro": figures(60), "untraced": figures(100)}),
        Row("contracts", "", {"9 stored": figures(90, megabytes=160), "1 stored": figures(100)}),
    ]
    results = Results({}, rows, seconds_to_healthy=[2.0])

    assert [(one.path, one.value, one.met) for one in comparisons(results)] == [
        ("rde", 4.0, False),
        ("rde", 0.5, True),
        ("single", 24.0, False),
        ("traced", 0.6, True),
        ("growth", 0.9, True),
        ("growth", 1.6, False),
        ("memory", 160, False),
        ("start", 2.0, True),
    ]
    assert results.passed
    rows[0].figures["lastro"].errors["UNAVAILABLE"] += 1
    assert not results.passed
