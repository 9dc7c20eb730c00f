"""The parts that let many calls share a timer or a round trip."""

import asyncio
import gc

import pytest

from lastro.api.runtime.v1.day_pb2 import GetDayRequest
from lastro.api.runtime.v1.day_pb2_grpc import DayServiceStub
from lastro.api.runtime.v1.multiplex_pb2 import Call
from lastro_market.failures import Unavailable
from lastro_runtime.rpc.deadlines import Deadlines
from lastro_runtime.rpc.gathering import Gathering
from lastro_runtime.rpc.link import Broken, Link
from lastro_runtime.rpc.peer import Peer


def test_only_a_deadline_that_passes_is_reported_and_the_timer_starts_again():
    async def test():
        late = asyncio.Queue()
        deadlines = Deadlines(late.put_nowait)
        for key, seconds in (("in time", 0), ("late", 0), ("distant", 3600)):
            deadlines.add(key, seconds)
        removed = [deadlines.remove("in time")]
        reported = [await late.get()]
        removed += [deadlines.remove("late"), deadlines.remove("distant")]
        await asyncio.sleep(0.15)
        deadlines.add("later", 0)
        return removed, [*reported, await late.get()]

    assert asyncio.run(asyncio.wait_for(test(), 30)) == ([True, False, True], ["late", "later"])


def test_questions_of_one_turn_share_calls_and_a_failure_reaches_only_its_own():
    calls = []

    async def fetch(questions):
        calls.append(questions)
        if 4 in questions:
            raise Unavailable("down")
        return [10 * question for question in questions]

    async def test():
        gathering = Gathering(fetch, most=3)
        asked = list(map(gathering.ask, range(1, 6)))
        asked.pop(0).cancel()
        return *await asyncio.gather(*asked, return_exceptions=True), await gathering.ask(6)

    assert list(map(str, asyncio.run(test()))) == ["20", "30", "down", "down", "60"]
    assert calls == [[1, 2, 3], [4, 5], [6]]


def test_a_call_made_late_in_an_attempt_to_connect_does_not_fail_with_it(tmp_path):
    async def test():
        link, attempts = Link(f"unix:{tmp_path}/rde", None), asyncio.Queue()

        async def connect():
            await attempts.get()
            raise TimeoutError

        link.connect = connect
        early = link.call(Call(timeout_ms=60_000))
        await asyncio.sleep(0)
        late, ended = link.call(Call(timeout_ms=60_000)), []
        for call in (early, late):
            attempts.put_nowait(None)
            with pytest.raises(Broken):
                await call
            ended.append(late.done())
        await link.close()
        return ended

    assert asyncio.run(test()) == [False, True]


def test_a_call_that_outlives_its_service_is_unavailable_and_leaves_no_traceback(tmp_path, caplog):
    async def test():
        peer = Peer("rde", [f"unix:{tmp_path}/rde"])
        days = DayServiceStub(peer.channel)
        await peer.close()
        with pytest.raises(Unavailable, match="rde is down"):
            await days.GetDay(GetDayRequest())

    asyncio.run(test())
    gc.collect()  # a task that failed unheard says so when it is collected

    assert "Traceback" not in caplog.text
