"""Sends prepared requests in a closed or an open loop, and times each."""

import asyncio
import gc
from collections.abc import Sequence
from time import perf_counter

from lastro.bench.transports import Failed, Send

_PATIENCE = 30.0  # for the calls still in flight when a round's time is up
_TICK = 0.001  # the finest that the event loop sleeps


class Load:
    """One round. With a `rate`, call n is due n/rate seconds in, and its latency counts from then, however late it
    could be started: a server that stalls cannot hide it by holding the client back.
    """

    def __init__(self, payloads: Sequence[bytes], *, in_flight: int, seconds: float, rate: int | None = None) -> None:
        self._payloads, self._in_flight, self._rate = payloads, in_flight, rate
        self._seconds = len(payloads) / rate if rate else seconds
        self._began = self._stop_at = 0.0
        self.outcomes: list[bytes | Failed] = []  # of each call that was begun, in order
        self.latencies: list[float] = []  # of those that succeeded
        self.elapsed = 0.0

    async def run(self, send: Send) -> None:
        """If it is cancelled, it begins no more calls, but still learns the outcome of those in flight."""
        gc.freeze()  # or each collection would walk through all the prepared requests
        self._began = perf_counter()
        self._stop_at = self._began + self._seconds + (_PATIENCE if self._rate else 0)
        callers = [asyncio.create_task(self._keep_calling(send)) for _ in range(self._in_flight)]
        try:
            await asyncio.wait(callers, timeout=self._seconds + _PATIENCE)
        except asyncio.CancelledError:
            self._stop_at = 0
            await asyncio.wait(callers, timeout=_PATIENCE / 10)
            raise
        finally:
            self.elapsed = max(perf_counter() - self._began, self._seconds if self._rate else 0)
            gc.unfreeze()
            for caller in callers:
                if not caller.cancel():
                    caller.result()
        if self._rate:
            self.outcomes += [Failed("never begun")] * (len(self._payloads) - len(self.outcomes))

    async def _keep_calling(self, send: Send) -> None:
        payloads, outcomes, unanswered = self._payloads, self.outcomes, Failed("no reply in time")
        while (number := len(outcomes)) < len(payloads) and (start := perf_counter()) < self._stop_at:
            outcomes.append(unanswered)
            if self._rate:
                start = self._began + number / self._rate
                if not await self._wait_until(start):
                    outcomes[number] = Failed("never begun")
                    return
            try:
                outcomes[number] = await send(payloads[number])
            except Failed as failure:
                outcomes[number] = failure.with_traceback(None)
            else:
                self.latencies.append(perf_counter() - start)

    async def _wait_until(self, moment: float) -> bool:
        """Whether the round is still on."""
        while (early := moment - perf_counter()) > 0:  # noqa: ASYNC110
            await asyncio.sleep(max(early, _TICK))
        return self._stop_at > 0
