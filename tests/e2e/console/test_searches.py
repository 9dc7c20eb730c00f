"""The gateway's searches page through everything exactly once, however little one call may look at."""

import asyncio
from datetime import date
from functools import partial

import pytest

from lastro.api.gateway.v1.gateway_pb2 import OUTCOME_ACCEPTED, OUTCOME_PENDING, OUTCOME_REFUSED, Reply
from lastro_gateway.control import searches
from lastro_gateway.control.searches import Filter, Search
from lastro_gateway.desk.outgoing import outboxes
from lastro_gateway.store import INBOX, Received
from lastro_market.participants import CENTRAL_BANK, SELIC
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade

BANKS = ("11111111", "22222222", "12ABC345")
NEWCOMER = "44444444"  # its one message is open, so it has no outbox
COUNT = 120


def nuop_of(ispb, number):
    return f"{ispb}20111003{number:07}"


def fill(tx):
    for number in range(1, COUNT + 1):
        sender, code = NEWCOMER if number == 7 else BANKS[number % 3], "CAM0021" if number % 25 else "SEL1052"
        nuop, closed = nuop_of(sender, tx.next_number("inbox")), {}
        if sender != NEWCOMER:
            reply = outboxes.deliver(tx, sender, f"{code}R1", nuop, "<DOC/>")
            outcome = OUTCOME_ACCEPTED if number % 50 else OUTCOME_REFUSED
            closed = {"verdict": Reply(outcome=outcome, code=reply.code), "reply_seq": reply.seq}
            issuer, notice = (SELIC, "SEL1611") if number % 20 else (CENTRAL_BANK, "CAM0055")
            outboxes.deliver(tx, sender, notice if number % 7 else "GEN0004", nuop_of(issuer, number), "<DOC/>")
        named = {"key": f"MES01/{nuop}", "number": number, "sender": sender, "nuop": nuop, "code": code}
        rest = {"digest": b"", "business_day": date(2011, 10, 3), "received_at": "", "document": "", "traceparent": ""}
        tx.put(INBOX, Received(**named, **rest, **closed))


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def scan(request, tmp_path_factory):
    url = request.getfixturevalue("postgres")() if request.param == "postgresql" else None

    async def filled():
        database = open_database("gateway", tmp_path_factory.mktemp("searches"), url)
        store = Store(database)
        await upgrade(database, "lastro_gateway")
        await store.write(fill)
        return store

    async def scanned(query):
        return await store.scan(query)

    with asyncio.Runner() as runner:
        store = runner.run(filled())
        yield lambda query: runner.run(scanned(query))
        runner.run(store.close())


@pytest.fixture
def pages(scan, monkeypatch):
    """Each page of a search, as the serials of its NUOps."""
    monkeypatch.setattr(searches, "MOST_SCANNED", 30)

    def pages(search, **wanted):
        found, before = [], 0
        for _ in range(COUNT):
            messages, token = scan(partial(search, search=Search(Filter(**wanted), 8, before)))
            found.append([int(one.nuop[-7:]) for one in messages])
            if not (before := int(token or 0)):
                return found
        raise AssertionError("the pages never end")

    return pages


def joined(pages):
    assert max(map(len, pages)) <= 8
    return [serial for page in pages for serial in page]


def newest_first(wanted):
    return [number for number in range(COUNT, 0, -1) if wanted(number)]


def test_received_messages_come_newest_first_across_senders(pages):
    assert joined(pages(searches.received)) == newest_first(lambda n: True)
    assert joined(pages(searches.received, participant=BANKS[2])) == newest_first(lambda n: n % 3 == 2)
    assert joined(pages(partial(searches.received, outcome=OUTCOME_PENDING))) == [7]
    assert joined(pages(searches.received, code="SEL1052E")) == [100, 50]


def test_a_call_looks_at_only_so_many_messages(pages):
    assert pages(searches.received, code="SEL") == [[100], [75], [50], [25]]


def test_a_whole_nuop_is_on_the_first_page_however_old(pages):
    assert pages(searches.received, nuop=nuop_of(BANKS[1], 1)) == [[1], [], [], []]


def test_notices_come_newest_first_across_recipients_and_issuers(pages):
    assert joined(pages(searches.notices)) == newest_first(lambda n: n % 7)
    assert joined(pages(searches.notices, code="CAM")) == newest_first(lambda n: n % 20 == 0)
    assert joined(pages(searches.notices, participant=BANKS[0], nuop="000009")) == [99, 96, 93, 90, 9]


def test_an_outbox_is_searched_by_code(pages):
    assert joined(pages(searches.sent, participant=BANKS[1], code="SEL1052R1")) == [100, 25]
    assert pages(searches.sent, participant=NEWCOMER) == [[]]


def test_an_exchange_is_found_by_key_or_nuop(scan):
    nuop = nuop_of(BANKS[0], 3)
    by_key, by_nuop, notice, unknown = (
        scan(partial(searches.exchange, named=named)) for named in (f"MES01/{nuop}", nuop, nuop_of(SELIC, 3), "x")
    )

    assert by_key == by_nuop and (by_key.received.number, [one.code for one in by_key.sent]) == (3, ["CAM0021R1"])
    assert not notice.HasField("received") and notice.sent[0].code == "SEL1611" and unknown is None
