"""A seeded fault run: `python -m tests.faults.run --help`.

The seed fixes the traffic and the order of victims. Where each kill lands depends on the machine.
"""

import argparse
import json
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from random import Random

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro_market.calendar import add_business_days
from tests.faults.cluster import Cluster
from tests.faults.proxy import Proxies
from tests.faults.traffic import BANKS, BOND, BROKER, CLEARING, GUARANTEE, MATURITY, ROF, Traffic
from tests.support.fx import signed_position
from tests.support.messages import Message, accepted
from tests.support.system import eventually

SENDERS = 12
KILLS_AN_ADVANCE = 8
BROKERED = {"CAM0021R1", "CAM0027R1", "CAM0028R1", "CAM0034R1"}
OWNERS = {account: bank for bank, account in BANKS.items()} | {GUARANTEE: CLEARING}


class FaultRun:
    """Sends until it has both its messages and its kills, pacing the one by the other."""

    def __init__(self, cluster, proxies, seed, messages, kills):
        self.cluster, self.system, self.proxies = cluster, cluster.system, proxies
        self.seed, self.messages, self.kills = seed, messages, kills
        self.traffic = Traffic(self._send, lambda: self.system.today)
        self.replies, self.counts, self.over = [], Counter(), threading.Event()
        self._gateways = Random(seed)
        self._opening_holdings = self._holdings()

    def run(self):
        with ThreadPoolExecutor(SENDERS + 1) as pool:
            senders = [pool.submit(self._keep_sending, n) for n in range(SENDERS)]
            try:
                self._keep_killing(pool, senders)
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
        refused = sum(not reply.code.endswith("R1") for _, reply in self.replies)
        return {"messages": len(self.replies), "refused": refused, **self.counts, **self.proxies.counts}

    def _send(self, code, sender, **values):
        document = self.system.write(code, sender, **values).encode()
        status, answer = self.cluster.until_answered("/rsfn", document, self._gateways)
        reply = Message(answer.decode())
        assert reply.code != "GEN0004" and "EGEN0050" not in reply.errors.values(), reply
        self.replies.append((sender, reply))
        return reply if status == 200 else None

    def _keep_sending(self, number):
        stories = Random(f"{self.seed}/{number}")
        while not self.over.is_set():
            if len(self.replies) < (self.counts["kills"] + 2) * self.messages / self.kills:
                self.traffic.tell_a_story(stories)
            else:
                time.sleep(0.05)

    def _keep_killing(self, pool, senders):
        random, victims = Random(self.seed), []
        for kill in range(self.kills):
            self._wait_for(len(self.replies) + self.messages / self.kills / 2, senders)
            victims = victims or random.sample(self.cluster.members, len(self.cluster.members))
            advance = None
            if kill % KILLS_AN_ADVANCE == 1:
                target = add_business_days(date.fromisoformat(self.system.today), 3)
                advance = pool.submit(self.cluster.advance, str(target), Random(kill))
                time.sleep(random.uniform(0.05, 0.3))
                self.counts["kills during a day advance"] += not advance.done()
            self.counts["kills"] += 1
            self.cluster.crash(*victims.pop())
            if advance:
                advance.result()
        self._wait_for(self.messages, senders)

    def _wait_for(self, count, senders):
        count = min(count, (self.counts["kills"] + 2) * self.messages / self.kills)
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
        copies = Counter(message["NUOp"] for message in system.outbox(BROKER))
        assert copies == Counter(r["NUOp"] for _, r in self.replies if r.code in BROKERED)


def fault_run(folder, seed, messages, kills, **cluster_options):
    proxies = Proxies(Random(seed))
    try:
        with Cluster(folder, proxies, **cluster_options) as cluster:
            return FaultRun(cluster, proxies, seed, messages, kills).run()
    finally:
        proxies.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Send mixed traffic while killing services, then audit.")
    for option, default in (("--seed", 1), ("--messages", 20_000), ("--kills", 200)):
        parser.add_argument(option, type=int, default=default)
    arguments, started, folder = parser.parse_args(), time.monotonic(), tempfile.mkdtemp(prefix="lastro-faults-")
    print(f"The data and the log are in {folder}", flush=True)
    print(json.dumps(fault_run(folder, **vars(arguments)) | {"seconds": round(time.monotonic() - started)}, indent=2))
