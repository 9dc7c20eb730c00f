"""The three ways in which a timed call travels. Each takes bytes and gives bytes, and does no more than it must."""

import asyncio
import itertools
import re
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from typing import Any, cast

import grpc

from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro.bench.system import System
from lastro.topology import CHANNEL_OPTIONS, join_address

Send = Callable[[bytes], Awaitable[bytes]]

_DOCUMENTS_A_REQUEST = 64
_LENGTH = re.compile(rb"\r\ncontent-length: *(\d+)", re.IGNORECASE)
_ERROR = re.compile(rb"\r\nlastro-error: *(\w+)", re.IGNORECASE)
_CODE = re.compile(r"\bE[A-Z]{3}\d{4}\b")


class Failed(Exception):
    """A call that did not succeed. Its words are the cause by which errors are counted."""


@asynccontextmanager
async def unary(system: System, service: str, method: str) -> AsyncIterator[Send]:
    """One gRPC call each, to the replicas in turn. A client stream of one message is the same on the wire."""
    async with _channels(system, service) as channels:
        calls: Iterator[Any] = itertools.cycle([channel.unary_unary(method) for channel in channels])

        async def send(payload: bytes) -> bytes:
            try:
                reply: bytes = await next(calls)(payload)
            except grpc.aio.AioRpcError as error:
                raise Failed(_cause(error)) from None
            return reply

        yield send


@asynccontextmanager
async def over_http(system: System) -> AsyncIterator[Send]:
    """POST /rsfn to the replicas in turn, on as many kept connections as the calls in flight need."""
    loop, turns = asyncio.get_running_loop(), itertools.cycle([(port, list[_Connection]()) for port in system.ports])
    opened: set[_Connection] = set()

    async def send(payload: bytes) -> bytes:
        port, idle = next(turns)
        while idle and idle[-1].transport.is_closing():
            opened.discard(idle.pop())
        if idle:
            connection = idle.pop()
        else:
            protocol = partial(_Connection, join_address(system.host, port))
            try:
                _, connection = await loop.create_connection(protocol, system.host, port)
            except OSError as error:
                raise Failed(f"HTTP: {error.strerror}") from None
            opened.add(connection)
        head, body = await connection.post(payload)
        idle.append(connection)
        if head[9:12] != b"200":
            code = _ERROR.search(head)
            raise Failed(f"HTTP {head[9:12].decode('latin-1')} {code[1].decode() if code else ''}".strip())
        return body

    try:
        yield send
    finally:
        for connection in opened:
            connection.transport.abort()


@asynccontextmanager
async def over_stream(system: System, most_streams: int | None = None) -> AsyncIterator[Send]:
    """The gateway's SubmitStream, one for each replica, filled as `lastro send FOLDER` fills it."""
    async with _channels(system, "gateway") as channels:
        streams = [_Stream(channel) for channel in channels[:most_streams]]
        turns = itertools.cycle(streams)
        try:
            yield lambda payload: next(turns).submit(payload)
        finally:
            for stream in streams:
                stream.close()


class _Connection(asyncio.Protocol):
    """As much of HTTP/1.1 as the gateway's replies need. A whole client would take CPU from the servers."""

    transport: asyncio.Transport

    def __init__(self, address: str) -> None:
        lines = "POST /rsfn HTTP/1.1", f"Host: {address}", "Content-Type: application/xml", "Content-Length: "
        self._head = "\r\n".join(lines).encode()
        self._received = b""
        self._reply: asyncio.Future[tuple[bytes, bytes]] | None = None

    def post(self, body: bytes) -> Awaitable[tuple[bytes, bytes]]:
        """The head and the body of the response."""
        self._reply = asyncio.get_running_loop().create_future()
        self.transport.write(b"%b%d\r\n\r\n%b" % (self._head, len(body), body))
        return self._reply

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        self._received += data
        head, ended, body = self._received.partition(b"\r\n\r\n")
        if not ended or not self._reply or self._reply.done():
            return
        if not (length := _LENGTH.search(head)):
            self._reply.set_exception(Failed("HTTP: a response had no Content-Length"))
            self.transport.abort()
        elif len(body) >= int(length[1]):
            self._received = b""
            self._reply.set_result((head, body))

    def connection_lost(self, exc: Exception | None) -> None:
        if self._reply and not self._reply.done():
            self._reply.set_exception(Failed("HTTP: the connection was closed"))


class _Stream:
    def __init__(self, channel: grpc.aio.Channel) -> None:
        self._unsent: list[bytes] = []
        self._filled = asyncio.Event()
        self._waiting: deque[asyncio.Future[bytes]] = deque()
        self._broken = ""
        self._call = gateway_pb2_grpc.GatewayServiceStub(channel).SubmitStream(self._requests())
        self._reader = asyncio.create_task(self._read())

    def submit(self, document: bytes) -> Awaitable[bytes]:
        if self._broken:
            raise Failed(self._broken)
        self._unsent.append(document)
        self._filled.set()
        self._waiting.append(asyncio.get_running_loop().create_future())
        return self._waiting[-1]

    def close(self) -> None:
        self._reader.cancel()
        self._call.cancel()

    async def _requests(self) -> AsyncIterator[gateway_pb2.SubmitStreamRequest]:
        while await self._filled.wait():
            batch, self._unsent = self._unsent[:_DOCUMENTS_A_REQUEST], self._unsent[_DOCUMENTS_A_REQUEST:]
            if not self._unsent:
                self._filled.clear()
            yield gateway_pb2.SubmitStreamRequest(documents=batch)

    async def _read(self) -> None:
        try:
            async for response in self._call:
                for reply in response.replies:
                    if (waiting := self._waiting.popleft()).done():
                        continue
                    if reply.outcome == gateway_pb2.OUTCOME_ACCEPTED:
                        waiting.set_result(reply.xml.encode())
                    else:
                        waiting.set_exception(Failed(" ".join([reply.code, *(one.code for one in reply.faults[:1])])))
            self._broken = "the stream was closed"
        except grpc.aio.AioRpcError as error:
            self._broken = _cause(error)
        for waiting in self._waiting:
            if not waiting.done():
                waiting.set_exception(Failed(self._broken))


@asynccontextmanager
async def _channels(system: System, service: str) -> AsyncIterator[list[grpc.aio.Channel]]:
    def channel_to(address: str) -> grpc.aio.Channel:
        if system.certificate:
            return grpc.aio.secure_channel(address, system.certificate.for_channel(), CHANNEL_OPTIONS)
        return grpc.aio.insecure_channel(address, CHANNEL_OPTIONS)

    async with AsyncExitStack() as stack:
        yield [await stack.enter_async_context(channel_to(address)) for address in system.addresses(service)]


def _cause(error: grpc.aio.AioRpcError) -> str:
    """The status and Lastro's code. The words would make a cause of each amount that they quote."""
    code = _CODE.search(error.details() or "")
    return f"{error.code().name} {code[0]}" if code else error.code().name
