"""Starts sagas together, so that each step of theirs shares one message and one commit."""

import asyncio

_BUSY = 8  # with fewer under way, a saga starts at once
_LONGEST_WAIT = 0.05  # in seconds, since those under way may be waiting for a service that is down


class Convoys:
    """A block runs one saga. Newcomers wait until they are as many as those under way, and go in the order they came.

    Calls come in one at a time. Started one at a time, they would keep that distance through all their steps.
    """

    def __init__(self) -> None:
        self._under_way = 0
        self._waiting: list[asyncio.Future[None]] = []
        self._timer: asyncio.TimerHandle | None = None

    async def __aenter__(self) -> None:
        loop = asyncio.get_running_loop()
        self._waiting.append(departure := loop.create_future())
        self._leave_if_enough()
        if self._waiting and not self._timer:
            self._timer = loop.call_later(_LONGEST_WAIT, self._leave)
        await (asyncio.sleep(0) if departure.done() else departure)  # never ahead of those who were just woken

    async def __aexit__(self, *_: object) -> None:
        self._under_way -= 1
        self._leave_if_enough()

    def _leave_if_enough(self) -> None:
        if self._under_way < _BUSY or len(self._waiting) >= self._under_way:
            self._leave()

    def _leave(self) -> None:
        if self._timer:
            self._timer.cancel()
        leaving, self._waiting, self._timer = self._waiting, [], None
        for departure in leaving:
            if not departure.cancelled():
                self._under_way += 1
                departure.set_result(None)
