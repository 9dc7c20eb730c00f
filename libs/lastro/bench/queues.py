"""Sealed messages by queue, and the RSA that they cannot do without."""

import asyncio
import os
from collections.abc import AsyncIterator, Awaitable
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.hashes import SHA256

from lastro.api.contracts.v1.contracts_pb2 import RegisterContractRequest
from lastro.bench.options import MOST_IN_FLIGHT, BenchError
from lastro.bench.system import System
from lastro.bench.transports import Failed, Send
from lastro.bench.workloads.messages import Cam0021
from lastro.bench.world import BANKS
from lastro_market.participants import CENTRAL_BANK
from lastro_rsfn.envelope import LARGEST_DOCUMENT
from lastro_rsfn.security import issuing
from lastro_rsfn.security.certificates import Certificate
from lastro_rsfn.security.opening import open_message
from lastro_rsfn.security.sealing import seal_message
from lastro_runtime.amqp.broker import Broker, BrokerError

if TYPE_CHECKING:
    from lastro_runtime.amqp.links import Receiver

# Of their own, so that a run takes nothing from a system that shares the broker.
_NAMES = {kind: f"LASTRO.BENCH.{kind.upper()}.{{ispb}}" for kind in ("requests", "replies", "notices")}
_ISPB = 8  # bytes in front of a payload, which say whose queue it goes on


def environment(url: str, folder: Path) -> dict[str, str]:
    """What a system needs to serve the banks' queues. Writes the certificates, and the banks share one."""
    folder.mkdir()
    (folder / f"{CENTRAL_BANK}.pem").write_bytes(issuing.issue(CENTRAL_BANK))
    shared = issuing.issue(BANKS[0])
    for ispb in BANKS:
        (folder / f"{ispb}.pem").write_bytes(shared)
    names = " ".join(f"{kind}={address}" for kind, address in _NAMES.items())
    return {"LASTRO_QUEUES": url, "LASTRO_QUEUE_NAMES": names, "LASTRO_RSFN_CERTS": str(folder)}


class SealedCam0021(Cam0021):
    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._bank, self._central = _certificates(system)

    def payload_of(self, request: RegisterContractRequest) -> bytes:
        return request.bank.encode() + seal_message(super().payload_of(request).decode(), self._bank, self._central)

    def acknowledge(self, request: RegisterContractRequest, reply: bytes) -> None:
        opened = open_message(reply, {self._central.serial: self._central}.get, {self._bank.serial: self._bank}.get)
        if opened.faults:
            raise Failed(f"a reply that does not open: {opened.faults[0].reason.code}")
        super().acknowledge(request, opened.text.encode())


@asynccontextmanager
async def over_queues(system: System) -> AsyncIterator[Send]:
    """Each bank's request goes on its queue, and ends when the reply that names it comes."""
    broker = Broker.at(system.environment["LASTRO_QUEUES"])

    from lastro_runtime.amqp import connection, letters, links

    waiting: dict[bytes, asyncio.Future[bytes | Failed]] = {}

    async def read(receiver: "Receiver") -> None:
        while taken := await receiver.take(MOST_IN_FLIGHT):
            receiver.accept(len(taken))
            for letter in taken:
                if (reply := waiting.pop(letter.correlation, None)) and not reply.done():
                    reply.set_result(letter.body)

    async def failing_the_calls(work: Awaitable[None]) -> None:
        """No reply comes once a link or the connection is lost."""
        try:
            await work
        except BrokerError as error:
            for reply in waiting.values():
                if not reply.done():
                    reply.set_result(Failed(f"the broker: {error}"))

    async def send(payload: bytes) -> bytes:
        message_id = letters.binary_id(os.urandom(24))
        reply = waiting[message_id] = asyncio.Future[bytes | Failed]()
        try:
            if (
                not await senders[payload[:_ISPB].decode()]
                .send(letters.Letter(payload[_ISPB:], message_id))
                .is_accepted()
            ):
                raise Failed("the broker refused a request")
        except BrokerError as error:
            raise Failed(f"the broker: {error}") from None
        if isinstance(outcome := await reply, Failed):
            raise outcome
        return outcome

    async with AsyncExitStack() as stack:
        enter, senders = stack.enter_async_context, {}
        try:
            opened = await enter(connection.connect(broker))
            receivers = []
            for ispb in BANKS:
                senders[ispb] = await enter(links.sender(opened, _NAMES["requests"].format(ispb=ispb)))
                replies = links.receiver(opened, _NAMES["replies"].format(ispb=ispb), MOST_IN_FLIGHT, LARGEST_DOCUMENT)
                receivers.append(await enter(replies))
        except BrokerError as error:
            raise BenchError(f"the broker at {broker}: {error}") from None
        tasks = [asyncio.create_task(failing_the_calls(work)) for work in (opened.keep_alive(), *map(read, receivers))]
        try:
            yield send
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)


def rsa_alone(system: System) -> Send:
    """The four operations that Lastro does for a message and its reply, in this process and so on one core."""
    bank, central = _certificates(system)
    wrapped, signature = central.public_key.encrypt(bytes(44), PKCS1v15()), bank.key.sign(b"", PKCS1v15(), SHA256())

    async def send(payload: bytes) -> bytes:
        secret = central.key.decrypt(wrapped, PKCS1v15())
        bank.public_key.verify(signature, b"", PKCS1v15(), SHA256())
        central.key.sign(payload, PKCS1v15(), SHA256())
        bank.public_key.encrypt(secret, PKCS1v15())
        return payload

    return send


def _certificates(system: System) -> tuple[Certificate, Certificate]:
    folder = Path(system.environment["LASTRO_RSFN_CERTS"])
    return Certificate(folder / f"{BANKS[0]}.pem"), Certificate(folder / f"{CENTRAL_BANK}.pem")
