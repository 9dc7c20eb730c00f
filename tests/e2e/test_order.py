"""Messages that overlap in a stream give the replies and outboxes that they give one at a time."""

import re

import pytest

from tests.support.days import BANKS, TODAY, WORLD, Day
from tests.support.fx import BROKER
from tests.support.system import System, eventually

STAMP = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+")


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with System(tmp_path_factory.mktemp("order"), WORLD, TODAY, ["--allow-reset", "--allow-faults"]) as system:
        yield system


@pytest.fixture
def client(running):
    with running.client() as client:
        start_again(client)
        yield client


def start_again(client):
    client.faults.clear()
    client.reset()


def unstamped(messages):
    return [STAMP.sub("", message.xml) for message in messages]


def outboxes(system):
    return {ispb: unstamped(system.outbox(ispb)) for ispb in (*BANKS, BROKER)}


def events_of_the_day(client):
    """In the order that CAM0043 lists them."""
    pages = [
        client.call("ReportService/ListEventsOfDay", bank=one, movement_date=TODAY, page_size=500) for one in BANKS
    ]
    return [(entry["contract"], entry["sequence"]) for page in pages for entry in page.all("entries")]


def no_fault(faults):
    pass


def rde_down(faults):
    faults.down("rde", seconds=300)


def selic_down(faults):
    faults.down("selic", seconds=300)


def three_refused(faults):
    faults.refuse("ECAM0503", code="CAM0027", times=3)


@pytest.mark.parametrize(
    ("seed", "count", "fault"),
    [
        (1, 150, no_fault),
        pytest.param(2, 60, rde_down, marks=pytest.mark.slow),
        (3, 80, three_refused),
        pytest.param(4, 40, selic_down, marks=pytest.mark.slow),
        *(pytest.param(seed, 300, no_fault, marks=pytest.mark.slow) for seed in (5, 6)),
    ],
)
def test_a_stream_gives_what_one_at_a_time_gives(running, client, seed, count, fault):
    fault(client.faults)
    day = Day(running, seed).play(count)
    expected, events = outboxes(running), events_of_the_day(client)
    start_again(client)
    fault(client.faults)

    replies = client.send_many(day.documents)

    assert unstamped(replies) == unstamped(day.replies)
    assert outboxes(running) == expected
    assert events and events_of_the_day(client) == events
    assert any(reply.pending for reply in replies) == (fault in (rde_down, selic_down))
    if fault is no_fault:
        assert unstamped(client.send_many(day.documents)) == unstamped(replies) and outboxes(running) == expected
        assert [bool(reply) for reply in replies[:11]] == [True] * 9 + [False, True]  # the two scenes that open a day
        sent = {message.code for ispb in expected for message in running.outbox(ispb)}
        assert {"CAM0027R1", "CAM0027R2", "CAM0027E", "CAM0033R1", "SEL1611", "GEN0004"} <= sent


def test_a_drop_folder_keeps_its_order_through_an_outage(running, client):
    day = Day(running, seed=8, senders=BANKS[:1]).play(80)
    expected = outboxes(running)
    start_again(client)
    client.faults.down("rde", seconds=300)
    folder, logged = running.folder / "data/psta" / BANKS[0], len(running.log())

    for number, document in enumerate(day.documents):
        (folder / "in" / f"{number:03}.xml").write_text(document, "utf-8")
    eventually(lambda: "pending" in running.log()[logged:])
    client.faults.clear()

    eventually(lambda: len(list((folder / "taken").iterdir())) == len(day.documents), seconds=60)
    assert outboxes(running) == expected
