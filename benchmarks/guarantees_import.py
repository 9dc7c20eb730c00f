"""Times a broker's large day: the import of a spreadsheet, a summary, the statement and the close.

Run it from the project's root: .venv/bin/python -m benchmarks.guarantees_import [--trades N] [--clients N] [--xlsx]
It fails if the import and the summary take 30 seconds, or the service and the command line 500 MB together.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openpyxl

from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from tests.support.system import BIN, System

MOST_SECONDS, MOST_MEGABYTES = 30, 500
COMMODITIES = {"OZ1": "gold", "IND": "equity_index", "DOL": "other"}
SERIES = ["spot;OZ1;"] + [
    f"{market};{commodity};S{number}"
    for market in ("future", "option_spot", "option_future")
    for commodity in COMMODITIES
    for number in (1, 2)
]


def world(clients: int) -> str:
    commodities = (f'[[commodity]]\ncode = "{code}"\nunderlying = "{kind}"\n' for code, kind in COMMODITIES.items())
    accounts = (f'[[client]]\ncode = "258-388-{n}"\nname = "Cliente {n}"\n' for n in range(1, clients + 1))
    return "".join((*commodities, *accounts))


def trades(count: int, clients: int) -> str:
    pick = random.Random(119)
    rows = (
        f"258-388-{pick.randint(1, clients)};{pick.choice(SERIES)};{pick.choice('CV')};{pick.randint(1, 50)};"
        f"{pick.randint(1, 99)}.{pick.randint(0, 999):03},{pick.randint(0, 99):02};{number}\r\n"
        for number in range(1, count + 1)
    )
    return "client;market;commodity;series;side;quantity;price;trade_number\r\n" + "".join(rows)


def save(path: Path, text: str) -> None:
    if path.suffix == ".csv":
        path.write_text(text, "utf-8-sig", newline="")
        return
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for line in text.splitlines():
        sheet.append(line.split(";"))
    book.save(path)


def timed(system: System, *words: str) -> tuple[float, int]:
    """Run a command and print its time. Returns that, and its peak memory in MB."""
    start, command = time.perf_counter(), [BIN / "lastro", "guarantees", *words, "--port", str(system.port)]
    with subprocess.Popen(command, cwd=system.folder, stdout=subprocess.DEVNULL) as process:
        peak = peak_megabytes(process)
    if process.returncode:
        sys.exit(f"{words[0]} failed")
    print(f"{' '.join(words[:2]):20}{(seconds := time.perf_counter() - start):6.1f} s")
    return seconds, peak


def peak_megabytes(process: subprocess.Popen[bytes]) -> int:
    """Wait for a process to end."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trades", type=int, default=100_000)
    parser.add_argument("--clients", type=int, default=1_000)
    parser.add_argument("--xlsx", action="store_true", help="import a workbook instead of a CSV file")
    options = parser.parse_args()
    name = "trades.xlsx" if options.xlsx else "trades.csv"
    with tempfile.TemporaryDirectory() as folder:
        save(Path(folder, name), trades(options.trades, options.clients))
        with System(folder, world(options.clients), "2004-10-01", forks=False).serving("guarantees") as system:
            commands = ("import", "trades", name), ("summary", "258-388-1"), ("export", "statement")
            seconds, peaks = zip(*(timed(system, *words) for words in commands), strict=True)
            with system.channel("guarantees") as channel:
                start = time.perf_counter()
                day_pb2_grpc.DayServiceStub(channel).AdvanceDay(day_pb2.AdvanceDayRequest())
                print(f"{'close the day':20}{time.perf_counter() - start:6.1f} s")
            service = system.processes.pop("guarantees")
            service.terminate()
            of_service = peak_megabytes(service)
    print(f"peak memory: service {of_service} MB, command line {max(peaks)} MB")
    if sum(seconds[:2]) >= MOST_SECONDS or of_service + max(peaks) >= MOST_MEGABYTES:
        sys.exit(f"past the limit of {MOST_SECONDS} s or that of {MOST_MEGABYTES} MB")


if __name__ == "__main__":
    main()
