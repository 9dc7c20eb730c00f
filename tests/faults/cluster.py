"""Lastro's processes, each started alone so that any can be killed, calling each other through faulty proxies."""

import contextlib
import http.client
import json
import time

from lastro.topology import DOMAIN_SERVICES, PORTS_A_REPLICA, address_of
from tests.support.system import System, eventually

FIRST_DAY = "2026-12-30"  # two business days before the demo world's coupon


class Cluster:
    def __init__(self, folder, proxies, replicas=(), database_url=None):
        """The services in `replicas` run twice. Each node is a System whose ports are one replica's."""
        options = ["--database-url", database_url] if database_url else []
        env = {"OTEL_SDK_DISABLED": "true", "LASTRO_LOG_LEVEL": "warning"}
        self.system = first = System(folder, date=FIRST_DAY, options=options, env=env)
        second = System(folder, date=FIRST_DAY, options=options, env=env, port=first.port + PORTS_A_REPLICA)
        self.members = [(first, service) for service in ("gateway", *DOMAIN_SERVICES)]
        self.members += [(second, service) for service in replicas]
        self.gateways = [node for node, service in self.members if service == "gateway"]
        peers = [
            f"--peer={service}={proxies.in_front_of(address_of(service, node.port))}"
            for node, service in self.members
            if service != "gateway"
        ]
        peers.append(f"--peer=console={address_of('console', first.port)}")
        self._nodes = first, second
        for node in self._nodes:
            node.options += peers

    def __enter__(self):
        try:
            self.system.spawn("console")
            for node, service in self.members:
                node.spawn(service)
            self.wait_until_healthy()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for node in self._nodes:
            node.stop()

    def wait_until_healthy(self):
        eventually(lambda: all(node.answers(service) for node, service in self.members), 120, self.system.log)
        eventually(lambda: all(gateway.healthy() for gateway in self.gateways), 120, self.system.log)

    @staticmethod
    def crash(node, *services):
        for service in services:
            node.kill(service)
        node.serve(*services)

    def until_answered(self, path, body, random):
        """Repeat a request, at any gateway, until it gets more than a 503 or a broken connection."""
        deadline = time.monotonic() + 240
        while True:
            with contextlib.suppress(OSError, http.client.HTTPException):
                status, answer, _ = random.choice(self.gateways).http(path, body)
                if status != 503:
                    return status, answer
            assert time.monotonic() < deadline, f"no answer to {body}\n{self.system.log()[-3000:]}"
            time.sleep(0.2)

    def advance(self, day, random):
        status, answer = self.until_answered("/day", json.dumps({"date": day}).encode(), random)
        assert status == 200, answer
        self.system.today = day
