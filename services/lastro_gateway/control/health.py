"""Whether the system can do its work: for /healthz, and for the log."""

import asyncio
import logging
import time
from contextlib import suppress

from lastro.api.runtime.v1 import status_pb2 as pb
from lastro_gateway.control import unfinished
from lastro_gateway.control.day import SystemDay
from lastro_gateway.control.status import SystemStatus, status_of
from lastro_market.failures import Unavailable
from lastro_runtime.service import Runtime

log = logging.getLogger(__name__)

_STARTING_SECONDS = 30.0  # for which services that are not up yet are no news
_PARTING_SECONDS = 0.5


class Health:
    """Asking every service each second also lets them and the gateway hear of each other's latest commits."""

    def __init__(self, runtime: Runtime, status: SystemStatus, day: SystemDay) -> None:
        self._store, self._status, self._day = runtime.store, status, day
        self._quiet_until = time.monotonic() + _STARTING_SECONDS
        self._up: set[str] = set()  # addresses
        self._last: set[str] = set()
        self._logged: set[str] = set()
        runtime.repeat(self._watch, pause=1.0)
        runtime.resources.push_async_callback(self._part)

    async def require(self) -> list[str]:
        """Raise Unavailable with what keeps the system from its work. Returns the replicas that it does without."""
        whole = await self._survey(passive=False)
        if not self._day.in_step and not _down(whole):
            await self._day.keep_up()
            whole = await self._survey(passive=False)
        if troubles := self._troubles(whole):
            raise Unavailable("; ".join(troubles))
        return _absent(whole)

    async def _survey(self, *, passive: bool) -> pb.GetStatusResponse:
        whole = await self._status.survey(passive=passive)
        self._up = {one.address for one in whole.services if one.up}
        if any("" < one.business_day < whole.services[0].business_day for one in whole.services):
            self._day.in_step = False  # its database was made anew
        return whole

    def _troubles(self, whole: pb.GetStatusResponse) -> list[str]:
        troubles = [f"waiting for {', '.join(down)}"] if (down := _down(whole)) else []
        own, *others = whole.services
        troubles += own.troubles
        troubles += (words for one in others if one.name != "gateway" for words in one.troubles)
        troubles += (words for words in whole.unfinished if words == unfinished.LOADING)
        if whole.unfinished and self._day.failure:
            troubles.append(f"the business day cannot finish moving: {self._day.failure}")
        return list(dict.fromkeys(troubles))

    async def _watch(self) -> None:
        """Log a trouble that lasts from one look to the next, and its end."""
        whole = await self._survey(passive=True)
        now = {*self._troubles(whole), *_absent(whole)}
        if not now:
            self._quiet_until = 0
        if time.monotonic() > self._quiet_until:
            for words in sorted((now & self._last) - self._logged):
                log.warning("not healthy: %s", words)
            if self._logged and not now:
                log.info("healthy again")
            self._logged = self._logged | (now & self._last) if now else set()
        self._last = now

    async def _part(self) -> None:
        asked = [
            status_of(peer, address, passive=True) for peer, address in self._status.replicas if address in self._up
        ]
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*asked), _PARTING_SECONDS)


def _down(whole: pb.GetStatusResponse) -> list[str]:
    """The services of which no replica answers."""
    up = {one.name for one in whole.services if one.up}
    return list(dict.fromkeys(one.name for one in whole.services if one.name not in up))


def _absent(whole: pb.GetStatusResponse) -> list[str]:
    down = _down(whole)
    return [
        f"{one.name} does not answer at {one.address}" for one in whole.services if not (one.up or one.name in down)
    ]
