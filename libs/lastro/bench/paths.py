"""The paths that can be measured."""

from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from functools import partial

from lastro.bench import queues, transports
from lastro.bench.options import IN_FLIGHT, MOST_IN_FLIGHT, Options
from lastro.bench.system import System
from lastro.bench.workloads import contracts, day, guarantees, markets, messages, positions, rde, selic, settlements
from lastro.bench.workloads.base import Workload

Transport = Callable[[System], AbstractAsyncContextManager[transports.Send]]


@dataclass(frozen=True)
class LoadPath:
    title: str
    workload: Callable[[System, int], Workload]
    transport: Transport
    services: tuple[str, ...] = ()  # the one that is called, and those that it needs; or else the whole system
    has_usual_way: bool = False
    in_flight: int = IN_FLIGHT

    def in_flight_under(self, options: Options) -> int:
        if self.in_flight == 1:
            return 1
        return options.concurrency or (MOST_IN_FLIGHT if options.rate else self.in_flight)


def _direct(title: str, workload: type[Workload], method: str, *services: str, usual: bool = False) -> LoadPath:
    full_name = f"/lastro.api.{services[0]}.v1.{method}"
    return LoadPath(title, workload, lambda system: transports.unary(system, services[0], full_name), services, usual)


_IN_ORDER = partial(transports.over_stream, most_streams=1)

PATHS = {
    "contracts": _direct(
        "contracts, a durable write", contracts.Contracts, "ContractService/RegisterContract", "contracts", usual=True
    ),
    "rde": _direct("rde, a durable write", rde.Reservations, "RdeService/Reserve", "rde", usual=True),
    "selic": _direct("selic, a durable write", selic.Sales, "OperationService/EnterCommand", "selic", usual=True),
    "guarantees": _direct(
        "guarantees, a durable write", guarantees.Deposits, "CollateralService/MoveCollateral", "guarantees", usual=True
    ),
    "position": _direct("a position read", positions.Reads, "PositionService/ListPositions", "position", "contracts"),
    "liquidation": _direct(
        "liquidation, a settlement with an RDE",
        settlements.Settlements,
        "LiquidationService/SettleContract",
        "liquidation",
        "contracts",
        "rde",
    ),
    "day": LoadPath("a mixed FX day in bulk", day.Day, _IN_ORDER, in_flight=MOST_IN_FLIGHT),
    "markets": LoadPath("all markets mixed", markets.Markets, _IN_ORDER, in_flight=MOST_IN_FLIGHT),
    "http": LoadPath("CAM0021 over HTTP", messages.Cam0021, transports.over_http),
    "bulk": LoadPath("CAM0021 in bulk", messages.Cam0021, transports.over_stream, in_flight=MOST_IN_FLIGHT),
    "settle": LoadPath("CAM0027 with an RDE", messages.Cam0027, transports.over_http),
    "single": LoadPath("one CAM0021 at a time", messages.Cam0021, transports.over_http, in_flight=1),
    "queue": LoadPath("sealed CAM0021 by queue", queues.SealedCam0021, queues.over_queues, in_flight=MOST_IN_FLIGHT),
    "traced": LoadPath("every message traced", messages.Cam0021, transports.over_http),
    "traced-bulk": LoadPath("the same in bulk", messages.Cam0021, transports.over_stream, in_flight=MOST_IN_FLIGHT),
}
