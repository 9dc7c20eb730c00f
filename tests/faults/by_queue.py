"""The fault run's broker, and a sender that uses it."""

import contextlib
import time
from collections import Counter

from lastro import Seals
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn.envelope import salvage
from tests.support.broker import Broker, Queues
from tests.support.certificates import folder_with

MEMBERS = ("11111111", "22222222", "33333333", "54641030")  # the demo world's banks, broker and clearing house


def with_queues(world):
    for ispb in MEMBERS:
        world = world.replace(
            f'[[participant]]\nispb = "{ispb}"\n', f'[[participant]]\nispb = "{ispb}"\nchannel = "mq"\n'
        )
    return world


class ByQueue:
    """It never sends again what the broker has taken, so a request or a reply that is lost stops the run."""

    def __init__(self, folder):
        (folder / "broker").mkdir()
        self.broker = Broker(folder / "broker")
        self._seals = Seals(certs := folder_with(folder / "rsfn", CENTRAL_BANK, *MEMBERS))
        self.options = ["--queues", self.broker.url, "--rsfn-certs", str(certs)]
        self.counts, self._queues = Counter(), {}

    def __enter__(self):
        self.broker.start()
        for ispb in MEMBERS:  # first, so that the queues are durable
            self._queues_of(ispb)
        return self

    def __exit__(self, *_):
        self._disconnect()
        self.broker.kill()

    def until_answered(self, ispb, document, explain):
        """The XML of the reply. Those that name other requests are repeats after a crash, or Selic's later R1s."""
        wire, deadline = self._seals.seal(document), time.monotonic() + 600
        message_id = self._until(lambda: self._queues_of(ispb).put(wire), deadline, explain)
        while True:
            reply = self._until(lambda: self._queues_of(ispb).reply(5), deadline, explain)
            xml = self._seals.unseal(reply.body).xml
            if reply.correlation == message_id and salvage(xml, "SitCons") != "1":  # a query's first only acknowledges
                self.counts["messages by queue"] += 1
                return xml

    def require_notices(self, ispb, messages, explain):
        """Each of these reached the participant's queue."""
        missing, deadline = {message["NUOp"] for message in messages}, time.monotonic() + 240
        while missing:
            notice = self._until(lambda: self._queues_of(ispb).notice(5), deadline, explain)
            missing.discard(salvage(self._seals.unseal(notice.body).xml, "NUOp"))

    def _until(self, attempt, deadline, explain):
        import proton

        while True:
            assert time.monotonic() < deadline, f"nothing came by queue\n{explain()[-3000:]}"
            try:
                if result := attempt():
                    return result
            except proton.ProtonException:
                self._disconnect()
                time.sleep(0.5)

    def _queues_of(self, ispb):
        if ispb not in self._queues:
            self._queues[ispb] = Queues(self.broker.url, ispb, durable=True)
        return self._queues[ispb]

    def _disconnect(self):
        with contextlib.ExitStack() as stack:
            while self._queues:
                stack.push(self._queues.popitem()[1])
