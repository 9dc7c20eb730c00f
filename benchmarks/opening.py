"""Times the opening of a day on which many automatic settlements fall due, beside release 0.2.0.

Run it from a clone's root: .venv/bin/python -m benchmarks.opening [--settlements N] [--rounds N]
The two systems take turns. It fails if a contract is left open, or the opening takes over half the release's time.
"""

import argparse
import asyncio
import contextlib
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import grpc

from lastro import Local
from lastro.api.fx.v1 import fx_pb2
from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro.bench.system import System
from lastro.bench.usage import usage_of
from lastro.bench.workloads.contracts import Contracts
from lastro.bench.world import FIRST_DAY, world_text
from lastro.topology import HOST
from lastro_market.calendar import next_business_day

RELEASE = "1bafb46"  # 0.2.0
TARGET = 0.5
PAYEE = fx_pb2.ForeignParty(country="US", name="Example Trading Inc", relationship="20")


def release_in(folder: Path) -> dict[str, str]:
    """Unpack the release's code, and return the environment that runs it."""
    archive = subprocess.run(["git", "archive", RELEASE, "libs", "services"], check=True, stdout=subprocess.PIPE)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    env = {"PYTHONPATH": os.pathsep.join(str(folder / part) for part in ("libs", "services"))}
    where = [sys.executable, "-P", "-c", "import lastro_liquidation as m; print(m.__file__)"]
    if str(folder) not in subprocess.check_output(where, env=os.environ | env, text=True):
        sys.exit("the installed Lastro hides the release's code")
    return env


async def open_a_day(local: Local, count: int) -> tuple[float, float]:
    """Register imports that settle tomorrow, and open it. Returns the seconds by the clock and of CPU."""
    async with System(HOST, [local.port], local.pids()).connected("gateway") as system:
        workload, tomorrow = Contracts(system, seed=1), str(next_business_day(system.today))
        requests = await workload.requests(count)
        for terms in (request.terms for request in requests):
            terms.side, terms.nature.fact = fx_pb2.SIDE_SALE, "15002"
            terms.settles_automatically, terms.settle_by = True, tomorrow
            terms.foreign_party.CopyFrom(PAYEE)
        await workload.register(requests)
        await advance(system, str(system.today))  # only catches up

        began, used = time.perf_counter(), cpu_of(system)
        await advance(system, tomorrow)
        taken = time.perf_counter() - began, cpu_of(system) - used

        if [total async for total in workload.held()]:
            sys.exit("some contracts were not settled")
        return taken


async def advance(system: System, day: str) -> None:
    """On a plain channel, since the release cuts off one that pings it during a long call."""
    async with grpc.aio.insecure_channel(system.addresses("gateway")[0]) as channel:
        await day_pb2_grpc.DayServiceStub(channel).AdvanceDay(day_pb2.AdvanceDayRequest(date=day), timeout=600)


def cpu_of(system: System) -> float:
    return sum(usage.cpu_seconds for usage in usage_of(system.pids).values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--settlements", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (world := folder / "world.toml").write_text(world_text(), "utf-8")
        systems = {
            name: stack.enter_context(
                Local(folder / name, world=world, date=FIRST_DAY, env=env | {"OTEL_TRACES_SAMPLER": "always_off"})
            )
            for name, env in (("0.2.0", release_in(folder / "code")), ("this", {}))
        }
        rounds: dict[str, list[tuple[float, float]]] = {name: [] for name in systems}
        for _ in range(options.rounds):
            for name, local in systems.items():
                rounds[name].append(asyncio.run(open_a_day(local, options.settlements)))
    seconds = {}
    for name, taken in rounds.items():
        seconds[name], cpu = map(statistics.median, zip(*taken, strict=True))
        print(f"{name:6} {seconds[name]:6.2f} s, and {cpu:.2f} s of CPU")
    share = seconds["this"] / seconds["0.2.0"]
    print(f"Opening takes {share:.0%} of the release's time. The target is {TARGET:.0%}.")
    sys.exit(share > TARGET)


if __name__ == "__main__":
    main()
