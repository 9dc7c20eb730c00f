"""A seeded fault run: `python -m tests.faults.run --help`.

The seed fixes the traffic and the order of faults and victims. Where each one lands depends on the machine.
"""

import argparse
import json
import multiprocessing
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from random import Random

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro_market.calendar import add_business_days
from tests.faults import strikes
from tests.faults.cluster import Cluster
from tests.faults.proxy import Proxies
from tests.faults.traffic import BANKS, BOND, BROKER, CLEARING, GUARANTEE, MATURITY, ROF, Traffic
from tests.support import broker
from tests.support.fx import signed_position
from tests.support.messages import Message, accepted
from tests.support.system import eventually

SENDERS = 12
FAULTS_A_WAVE = 4  # which strike within moments of each other, each at another process
WAVES_AN_ADVANCE = 4
BROKERED = {"CAM0021R1", "CAM0027R1", "CAM0028R1", "CAM0034R1"}
OF_THE_STR = "STR0017", "STR0015", "STR0016"
OWNERS = {account: bank for bank, account in BANKS.items()} | {GUARANTEE: CLEARING}


class FaultRun:
    """Sends until it has both its messages and its faults, pacing the one by the other."""

    def __init__(self, cluster, proxies, seed, messages, faults, mix=None, progress=None):
        self._progress = progress
        self.cluster, self.system, self.proxies = cluster, cluster.system, proxies
        self.seed, self.messages, self.faults = seed, messages, faults
        self._mix = mix or (strikes.ON_POSTGRESQL if cluster.on_postgres else strikes.ON_SQLITE)
        self._mix = self._mix | (strikes.WITH_QUEUES if cluster.by_queue and not mix else {})
        self._sender = threading.local()
        self.traffic = Traffic(self._send, lambda: self.system.today)
        self.replies, self.counts, self.over = [], Counter(), threading.Event()
        self._gateways = Random(seed)
        self._opening_holdings = self._holdings()

    def run(self):
        with ThreadPoolExecutor(SENDERS + 1) as pool:
            senders = [pool.submit(self._keep_sending, n) for n in range(SENDERS)]
            try:
                self._keep_striking(pool, senders)
            finally:
                self.over.set()
            for sender in senders:
                sender.result()
        return self.check()

    def check(self):
        self.proxies.calm()
        self.cluster.wait_until_healthy()
        self._check_against_the_replies(self._opening_holdings)
        eventually(lambda: self.system.cli("audit").returncode == 0, 20, lambda: self.system.cli("audit").stdout)
        if by_queue := self.cluster.by_queue:
            by_queue.require_notices(BROKER, self.system.outbox(BROKER), self.system.log)
            self.counts += by_queue.counts
        refused = sum(not reply.code.endswith("R1") for _, reply in self.replies)
        return {"messages": len(self.replies), "refused": refused, **self.counts, **self.proxies.counts}

    def _send(self, code, sender, **values):
        document = self.system.write(code, sender, **values).encode()
        if by_queue := getattr(self._sender, "by_queue", None):
            reply = Message(by_queue.until_answered(sender, document, self.system.log))
        else:
            reply = Message(self.cluster.until_answered("/rsfn", document, self._gateways)[1].decode())
        assert reply.code != "GEN0004" and "EGEN0050" not in reply.errors.values(), reply
        self.replies.append((sender, reply))
        return reply if reply.code.endswith("R1") else None

    def _keep_sending(self, number):
        self._sender.by_queue = self.cluster.by_queue if number == 0 else None
        stories = Random(f"{self.seed}/{number}")
        while not self.over.is_set():
            if len(self.replies) < self._allowed():
                self.traffic.tell_a_story(stories)
            else:
                time.sleep(0.05)

    def _keep_striking(self, pool, senders):
        random = Random(self.seed)
        kinds, victims = _dealt(list(Counter(self._mix).elements()), random), _dealt(self.cluster.members, random)
        for number, first in enumerate(range(0, self.faults, FAULTS_A_WAVE)):
            self._wait_for(len(self.replies) + FAULTS_A_WAVE * self.messages / self.faults / 2, senders)
            wave = {}
            while len(wave) < min(FAULTS_A_WAVE, self.faults - first):
                if (victim := next(victims)) not in wave:
                    wave[victim] = next(kinds)
            advance = move = None
            if number % WAVES_AN_ADVANCE == 1:
                target = add_business_days(date.fromisoformat(self.system.today), 3)
                advance = pool.submit(self.cluster.advance, str(target), Random(number))
                time.sleep(random.uniform(0.05, 0.2))
            else:  # what waits for the other side lapses
                hour = 8 + (number - 2) % WAVES_AN_ADVANCE if number else 7
                move = pool.submit(self.cluster.set_clock, f"{hour}:00", Random(number))
            self._strike(wave, advance, random)
            (advance or move).result()
            if self._progress and self.counts["faults"] % 100 == 0:
                self._progress(f"{self.counts['faults']} faults, {len(self.replies)} messages")
        self._wait_for(self.messages, senders)

    def _strike(self, wave, advance, random):
        ends = []
        try:
            for victim, kind in wave.items():
                time.sleep(random.uniform(0, 0.02))
                self.counts.update(["faults", kind.__name__.replace("_", " ")])
                self.counts["faults during a day advance"] += bool(advance and not advance.done())
                if end := kind(self.cluster, victim, random):
                    ends.append((time.monotonic() + end[0], end[1]))
        finally:
            for due, end in sorted(ends, key=lambda one: one[0]):
                time.sleep(max(0, due - time.monotonic()))
                end()
        self.cluster.wait_until_up(wave)

    def _allowed(self):
        """How many replies the senders may have by now. It leaves them work to be in the middle of."""
        return (self.counts["faults"] + 2 * FAULTS_A_WAVE) * self.messages / self.faults

    def _wait_for(self, count, senders):
        count = min(count, self._allowed())
        eventually(lambda: len(self.replies) >= count or [one.result() for one in senders if one.done()], 300)

    def _holdings(self):
        query = {"IdentdTitSEL": BOND, "DtVenc": MATURITY, "DtRef": self.system.today}
        replies = {
            account: self.system.send("SEL1081", owner, CtCstdia=account, **query) for account, owner in OWNERS.items()
        }
        return {account: int(accepted(reply)["QtdTit"]) for account, reply in replies.items()}

    def _check_against_the_replies(self, before):
        """Nothing lost and nothing doubled, judged from outside."""
        expected, system = self.traffic.expected, self.system
        for bank in BANKS:
            position = signed_position(accepted(system.send("CAM0050", bank, CodMoedaISOPos="USD")))
            assert position == expected.positions[bank], (bank, position, expected.positions[bank])
        assert self._holdings() == {account: held + expected.holdings[account] for account, held in before.items()}
        self.traffic.selic.check(system, self.replies)
        with system.channel("contracts") as channel:
            contracts = contracts_pb2_grpc.ContractServiceStub(channel)
            for (bank, number), balance in expected.balances.items():
                found = contracts.GetContract(contracts_pb2.GetContractRequest(bank=bank, contract=number)).contract
                assert Decimal(found.open_balance) == balance >= 0, (number, found.open_balance, balance)
        with system.channel("rde") as channel:
            rof = rde_pb2_grpc.RdeServiceStub(channel).GetRegistration(rde_pb2.GetRegistrationRequest(rde=ROF))
        inflow = rof.registration.allowances[0]
        assert Decimal(inflow.amount) - Decimal(inflow.left) == expected.rof_drawn
        delivered = Counter(message.xml for ispb in (*BANKS, CLEARING) for message in system.outbox(ispb))
        assert {delivered[reply.xml] for _, reply in self.replies} == {1}
        for bank in BANKS:
            days = [(one["DtMovto"], one.code) for one in system.outbox(bank) if one.code in OF_THE_STR]
            each_day = [(day, code) for day in sorted({day for day, _ in days}) for code in OF_THE_STR]
            assert days == each_day[:-2] and days[-1] == (system.today, "STR0017"), days
        copies = Counter(message["NUOp"] for message in system.outbox(BROKER))
        assert copies == Counter(r["NUOp"] for _, r in self.replies if r.code in BROKERED)


def _dealt(cards, random):
    """Shuffled anew each time that they run out, so that even a short run has them all."""
    while True:
        yield from random.sample(cards, len(cards))


def fault_run(folder, seed, messages, faults, on_postgres=False, mix=None, queues=False, name=""):
    proxies, started = Proxies(Random(seed)), time.monotonic()

    def progress(words):
        print(f"{name}: {words}, {time.monotonic() - started:.0f} s", flush=True)

    try:
        with Cluster(folder, proxies, on_postgres, queues) as cluster:
            done = FaultRun(cluster, proxies, seed, messages, faults, mix, progress if name else None).run()
    finally:
        proxies.close()
    return done | {"seconds": round(time.monotonic() - started)}


def main():
    parser = argparse.ArgumentParser(
        description="Send mixed traffic while services are killed, stopped and cut off, then audit. "
        "Half is on SQLite, and half, at the same time, on PostgreSQL with replicas."
    )
    for option, default in (("--seed", 1), ("--messages", 10_000), ("--faults", 1_000)):
        parser.add_argument(option, type=int, default=default)
    given, halves = parser.parse_args(), {}
    if not (queues := broker.is_installed()):
        print("No sender uses queues, for lack of RabbitMQ, which `make broker` unpacks", flush=True)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for name in ("SQLite", "PostgreSQL"):
            folder = tempfile.mkdtemp(prefix="lastro-faults-")
            print(f"The log of the half on {name} is in {folder}", flush=True)
            shares = given.messages // 2, given.faults // 2
            halves[name] = pool.submit(
                fault_run, folder, given.seed, *shares, on_postgres=name == "PostgreSQL", queues=queues, name=name
            )
        for name, half in halves.items():
            print(name, json.dumps(half.result(), indent=2), flush=True)


if __name__ == "__main__":
    main()
