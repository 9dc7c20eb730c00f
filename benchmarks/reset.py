"""Times a reset, a save and a restore of a small system against its start. Its arguments go to `lastro up`.

Each is timed up to the reply to the next message, so that no work is left for later. The target is a tenth of a start.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date
from functools import partial

from lastro import Client, Local

STARTS, ROUNDS, CONTRACTS = 3, 15, 20
TARGET = 0.1


def main(options: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        system = Local(folder, date=date(2011, 10, 3), options=["--allow-reset", *options])
        starts = []
        for _ in range(STARTS):  # all but the first find their tables made, which only makes the target harder
            with system:
                starts.append(system.startup_seconds)
        with system, Client(port=system.port) as client:
            works = {"reset": client.reset, "save": partial(client.snapshots.save, "bench")}
            works["restore"] = partial(client.snapshots.restore, "bench")
            medians = {
                name: statistics.median(timed(client, work) for _ in range(ROUNDS)) for name, work in works.items()
            }
    start = statistics.median(starts)
    print(f"start    {start * 1000:6.0f} ms")
    for name, seconds in medians.items():
        print(f"{name:8} {seconds * 1000:6.0f} ms  {seconds / start:5.1%} of a start")
    print(f"A reset {'meets' if medians['reset'] < TARGET * start else 'MISSES'} its target of {TARGET:.0%}.")


def timed(client: Client, work: Callable[[], object]) -> float:
    following, *earlier = (client.sample("CAM0021") for _ in range(CONTRACTS + 1))
    for reply in client.send_many(earlier):
        reply.require_accepted()
    began = time.perf_counter()
    work()
    client.send(following).require_accepted()
    return time.perf_counter() - began


if __name__ == "__main__":
    main(sys.argv[1:])
