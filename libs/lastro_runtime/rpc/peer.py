"""Calls from one service to another, balanced over its replicas."""

import asyncio
import contextlib
import copy
import itertools
from collections.abc import AsyncGenerator, Awaitable, Callable, Sequence
from contextvars import ContextVar
from typing import Any, cast

import grpc
from google.rpc import status_pb2

from lastro.api.runtime.v1 import multiplex_pb2
from lastro.tls import Certificate
from lastro_market.failures import Unavailable
from lastro_runtime.rpc import DEFAULT_DEADLINE
from lastro_runtime.rpc.gate import GENERATION
from lastro_runtime.rpc.link import Broken, Link
from lastro_runtime.rpc.status import error_of, status_in
from lastro_runtime.rpc.witness import Witness
from lastro_runtime.telemetry import tracing

# Tasks that share a number here call the same replica, so their calls start in the order made.
AFFINITY: ContextVar[int | None] = ContextVar("affinity", default=None)


class Peer:
    """Stands in for a channel under generated stubs: `ContractServiceStub(peer.channel)`.

    Calls carry the current trace, and raise Refusal, Unavailable or ServiceError. A unary call has a deadline, and is
    made again on another replica if its link breaks, so it must carry a request id or be harmless to repeat.
    """

    def __init__(
        self,
        name: str,
        addresses: Sequence[str],
        certificate: Certificate | None = None,
        witness: Witness | None = None,
    ) -> None:
        self.name = name
        self._links = [Link(address, certificate, name, witness, alone=len(addresses) == 1) for address in addresses]
        self._turns = itertools.count()
        self._generation: int | None = None
        self.stream_unary = self._links[0].channel.stream_unary
        self.stream_stream = self._links[0].channel.stream_stream

    @property
    def channel(self) -> grpc.aio.Channel:
        return cast(grpc.aio.Channel, self)

    def within(self, generation: int | None) -> "Peer":
        """On the same links, a peer whose calls are served only in this generation of the data. None means any."""
        peer = copy.copy(self)
        peer._generation = generation
        return peer

    def unary_unary(
        self,
        method: str,
        request_serializer: Callable[[Any], bytes],
        response_deserializer: Callable[[bytes], Any],
        **_: object,
    ) -> Callable[..., Awaitable[Any]]:
        async def call(request: object, timeout: float = DEFAULT_DEADLINE) -> Any:
            return response_deserializer(await self._call(method, request_serializer(request), timeout))

        return call

    def unary_stream(self, method: str, **codecs: Any) -> Callable[..., AsyncGenerator[Any, None]]:
        async def call(request: object, timeout: float | None = None) -> AsyncGenerator[Any, None]:
            link = await self._connected()
            metadata = [
                *tracing.outgoing(),
                *([] if self._generation is None else [(GENERATION, str(self._generation))]),
            ]
            stream = link.channel.unary_stream(method, **codecs)(request, timeout=timeout, metadata=metadata)
            try:
                async for response in stream:
                    yield response
            except grpc.aio.AioRpcError as error:
                raise error_of(status_in(error)) from None
            finally:
                stream.cancel()

        return call

    async def is_serving(self) -> bool:
        """Whether any replica is."""
        return any(await asyncio.gather(*(link.is_serving() for link in self._links)))

    async def close(self) -> None:
        for link in self._links:
            await link.close()

    async def _connected(self) -> Link:
        for link in self._in_turn():
            with contextlib.suppress(TimeoutError):
                await link.connect()
                return link
        raise Unavailable(f"{self.name} is down")

    def _in_turn(self) -> list[Link]:
        """The links in the order to try them: round robin, with the suspect ones last."""
        if len(self._links) == 1:
            return self._links
        first = (next(self._turns) if (affinity := AFFINITY.get()) is None else affinity) % len(self._links)
        return sorted(self._links[first:] + self._links[:first], key=lambda link: link.suspect)

    async def _call(self, method: str, request: bytes, timeout: float) -> bytes:
        parent, timeout_ms = tracing.traceparent(), int(timeout * 1000)
        call = multiplex_pb2.Call(
            method=method, request=request, traceparent=parent, timeout_ms=timeout_ms, generation=self._generation
        )
        for link in self._in_turn():
            try:
                result = await link.call(call)
            except Broken:
                continue
            except TimeoutError:
                raise Unavailable(f"{self.name} did not answer within {timeout:g} seconds") from None
            if result.HasField("error"):
                raise error_of(status_pb2.Status.FromString(result.error))
            return result.response
        raise Unavailable(f"{self.name} is down")
