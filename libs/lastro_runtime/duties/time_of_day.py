"""A service's own clock, and the work that falls due by it."""

from collections.abc import Awaitable, Callable, Collection, Sequence
from datetime import datetime, time
from functools import partial

from lastro.api.runtime.v1 import clock_pb2 as pb
from lastro.api.runtime.v1 import clock_pb2_grpc
from lastro_market import clock
from lastro_market.clock import END_OF_DAY, Clock, since_midnight
from lastro_market.errors.hours import HoursReason
from lastro_market.hours import Schedule, time_of
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context, access
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.storage.store import require_day

# Does what is due by `tx.clock`, and returns the next moment of the day at which something will be, if it knows of one.
Duty = Callable[[Transaction], datetime | None]

FOLLOWS_CLOCK = "follows_clock"  # a mark
_DUE = "clock_due"  # a mark: when the duties run next
_SHORTEST_WAIT = 60_000  # a request makes nothing fall due sooner than this, so the duties are asked again as often


class TimeOfDay(clock_pb2_grpc.ClockServiceServicer):
    """In a world with no hours the clock is São Paulo's, and nothing is written unless someone moves it."""

    def __init__(self, store: Store, hours: Sequence[Schedule], duties: Sequence[Duty]) -> None:
        self._store, self._hours, self._duties = store, hours, duties
        # Who may move the clock, and how it moves. The gateway sets its own.
        self.set_guard: access.Guard = access.services_only
        self.move: Callable[[time, str], Awaitable[None]] = self.move_alone

    async def read(self) -> Clock:
        return await self._store.read(lambda tx: tx.clock)

    async def start(self) -> None:
        """The hours may have changed since the duties last ran."""

        def restart(tx: Transaction) -> None:
            tx.set_mark(_DUE, 0)
            self._tick(tx)

        if self._hours:
            await self._store.write(restart)

    async def tick(self) -> None:
        """Keep a wound clock running."""
        if (last := await self.read()).wound_at and last.reading < END_OF_DAY:
            await self._store.write(self._tick)

    async def move_alone(self, to: time, business_day: str) -> None:
        await self._store.write(partial(self._set, to=to, business_day=business_day))

    def end_day(self, tx: Transaction) -> None:
        if self._hours:
            self._run_to(tx, END_OF_DAY)

    def begin_day(self, tx: Transaction) -> None:
        tx.clock = Clock(tx.today)
        tx.set_mark(_DUE, 0)
        self._tick(tx)

    async def GetClock(self, request: pb.GetClockRequest, context: Context) -> pb.GetClockResponse:
        return pb.GetClockResponse(clock=await self.described())

    async def SetClock(self, request: pb.SetClockRequest, context: Context) -> pb.SetClockResponse:
        self.set_guard(access.caller_of(context))
        await self.move(time_of(request.time), request.business_day)
        return pb.SetClockResponse(clock=await self.described())

    async def described(self) -> pb.Clock:
        now = (await self.read()).now()
        hours = [
            pb.Hours(
                system=one.system,
                opens=f"{one.opens:%H:%M}",
                closes=f"{one.closes:%H:%M}",
                wait_minutes=int(one.wait.total_seconds()) // 60 if one.wait else 0,
                open=one.is_open(now),
            )
            for one in self._hours
        ]
        return pb.Clock(date=str(now.date()), time=str(now.time()), hours=hours)

    def _set(self, tx: Transaction, to: time, business_day: str) -> None:
        require_day(tx, business_day)
        if to < (now := tx.clock.now().time()).replace(second=0):
            raise Refusal(HoursReason.TIME_HAS_PASSED, "time", clock=now)
        self._run_to(tx, since_midnight(to))

    def _tick(self, tx: Transaction) -> None:
        start_clock(tx, self._hours)
        if tx.clock.wound_at:
            self._run_to(tx, _in_sao_paulo(tx) or 0)

    def _run_to(self, tx: Transaction, target: int) -> None:
        """Each thing happens at its own time, and in its order, however far the clock jumps."""
        reading = tx.clock.milliseconds()
        target, due = max(target, reading), tx.mark(_DUE)
        while due <= target:
            _wind(tx, reading := max(reading, due))
            moments = [since_midnight(moment.time()) for duty in self._duties if (moment := duty(tx))]
            due = min([*moments, target + _SHORTEST_WAIT])
            assert due > reading, "a duty left undone what was due"
        if due != tx.mark(_DUE):
            tx.set_mark(_DUE, due)
        _wind(tx, target)


def start_clock(tx: Transaction, hours: Collection[Schedule]) -> None:
    """Unless it runs already. One that follows São Paulo's begins at midnight, so that it misses nothing."""
    if hours and not tx.clock.wound_at:
        _wind(tx, since_midnight(min(one.opens for one in hours)) if _in_sao_paulo(tx) is None else 0)


def _in_sao_paulo(tx: Transaction) -> int | None:
    """How far the day has gone, if it follows São Paulo's clock and was not moved ahead of the calendar."""
    wall = clock.now()
    if not tx.mark(FOLLOWS_CLOCK) or wall.date() < tx.today:
        return None
    return END_OF_DAY if wall.date() > tx.today else since_midnight(wall.time())


def _wind(tx: Transaction, reading: int) -> None:
    tx.clock = Clock(tx.today, reading, clock.wall_time())
