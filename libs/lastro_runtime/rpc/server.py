"""A grpc.aio server with reflection, health, a span for each call, refusals as statuses, and a graceful stop."""

import asyncio
import contextlib
import logging
import time
import typing
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from opentelemetry.trace import SpanKind

from lastro.api.runtime.v1 import multiplex_pb2, multiplex_pb2_grpc
from lastro_market.errors.general import Fault
from lastro_market.failures import StartupError, Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import DEFAULT_DEADLINE, Context, access, bounds, keepalive
from lastro_runtime.rpc.deadlines import Deadlines
from lastro_runtime.rpc.gate import GENERATION, Gate
from lastro_runtime.rpc.outlet import Outlet
from lastro_runtime.rpc.status import DETAILS_KEY, GRPC_CODES, status_of
from lastro_runtime.rpc.witness import Witness
from lastro_runtime.settings import Settings
from lastro_runtime.telemetry import metrics, tracing

log = logging.getLogger(__name__)

_MOST_CALLS_A_STREAM = 10_000
_OPTIONS = (
    ("grpc.so_reuseport", 0),  # or a second Lastro would silently share the port
    ("grpc.max_receive_message_length", 16 * 2**20),
    *keepalive.SERVER_OPTIONS,
)
_EXCHANGE = "/lastro.api.runtime.v1.MultiplexService/Exchange"  # no gate holds it, but each of its calls
_NO_SPAN = contextlib.nullcontext()


@dataclass(frozen=True, slots=True)
class _Method:
    name: str  # such as RdeService/Reserve
    handler: Any
    traced: bool
    guard: access.Guard
    bulk: bool
    owner_of: access.Owner | None


class Server(multiplex_pb2_grpc.MultiplexServiceServicer):
    """Wraps each handler once, at registration. gRPC's interceptors would cost about half as much again a call.

    A servicer that is added again takes the place of the earlier one, with the port open all the while.
    """

    def __init__(self, name: str, settings: Settings, witness: Witness | None = None, gate: Gate | None = None) -> None:
        self._gate = gate or Gate(name)
        self._name, self._secured, self._witness = name, settings.certs is not None, witness
        address = settings.listening_address(name)
        self._server = grpc.aio.server(options=_OPTIONS)
        try:
            if settings.certificate:
                self._server.add_secure_port(address, settings.certificate.for_server())
            else:
                self._server.add_insecure_port(address)
        except RuntimeError:
            raise StartupError(f"{address} is in use or cannot be opened; choose another --port") from None
        self._health = health.aio.HealthServicer()
        self._services = [health.SERVICE_NAME, reflection.SERVICE_NAME]
        self._methods: dict[str, _Method] = {}
        self._deadlines = Deadlines[asyncio.Task[None]](asyncio.Task.cancel)
        self._started = self._stopping = False
        self._adding: tuple[bool, access.Guard, bool, Mapping[str, access.Owner]]
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        self.add(multiplex_pb2_grpc.add_MultiplexServiceServicer_to_server, self)

    def add(
        self,
        add_to_server: Callable[[Any, Any], None],
        servicer: object,
        *,
        traced: bool = True,
        guard: access.Guard = access.services_only,
        bulk: bool = False,
        owners: Mapping[str, access.Owner] | None = None,
    ) -> None:
        """Serve a servicer, given its generated add_..._to_server function. A `bulk` one bounds its own lists.

        The methods in `owners` also serve the participant that their request is about.
        """
        self._adding = traced, guard, bulk, owners or {}
        add_to_server(servicer, self)

    def add_generic_rpc_handlers(self, handlers: object) -> None:
        """Generated code offers its handlers twice. They are taken from the other call, which names them."""

    def add_registered_method_handlers(self, service: str, handlers: Mapping[str, Any]) -> None:
        (traced, guard, bulk, owners), short = self._adding, service.rpartition(".")[2]
        for name, handler in handlers.items():
            method = _Method(f"{short}/{name}", handler, traced, guard, bulk, owners.get(name))
            self._methods[f"/{service}/{name}"] = method
        if service in self._services:
            return
        wrapped = {name: self._wrap(f"/{service}/{name}", handler) for name, handler in handlers.items()}
        self._server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, wrapped)])
        self._services.append(service)

    async def start(self) -> None:
        if self._started:
            return
        self._started = True
        reflection.enable_server_reflection(self._services, self._server)
        for service in ("", *self._services):
            await self._health.set(service, health_pb2.HealthCheckResponse.SERVING)
        await self._server.start()

    async def stop(self) -> None:
        """Take no more calls, let those under way end, then cut the streams, which never end by themselves."""
        self._stopping = True
        await self._health.enter_graceful_shutdown()
        await self._gate.drain()
        await self._server.stop(0.1)

    def _wrap(self, path: str, handler: Any) -> Any:
        codecs = handler.request_deserializer, handler.response_serializer

        async def unary(request: Any, context: Context) -> Any:
            try:
                return await self._invoke(path, request, context, tracing.incoming(metadata_of(context)))
            except Exception as error:
                await _abort(context, error)

        async def streaming(request: Any, context: Context) -> AsyncIterator[Any]:
            try:
                self._methods[path].guard(access.caller_of(context))
                if handler.unary_stream:
                    bounds.check_lists(request)
                responses = (
                    self.Exchange(request, context) if path == _EXCHANGE else self._stream(path, request, context)
                )
                async with contextlib.aclosing(responses):
                    async for response in responses:
                        yield response
            except Exception as error:
                _log_if_unexpected(self._methods[path], error)
                await _abort(context, error)

        if handler.stream_stream:
            return grpc.stream_stream_rpc_method_handler(streaming, *codecs)
        if handler.unary_stream:
            return grpc.unary_stream_rpc_method_handler(streaming, *codecs)
        if handler.stream_unary:
            return grpc.stream_unary_rpc_method_handler(unary, *codecs)
        return grpc.unary_unary_rpc_method_handler(unary, *codecs)

    async def _stream(self, path: str, request: Any, context: Context) -> AsyncGenerator[Any, None]:
        generation = metadata_of(context).get(GENERATION, "")
        await self._gate.admit(int(generation) if generation.isdecimal() else None)
        handler = self._methods[path].handler
        responses = self._gate.until_cut((handler.unary_stream or handler.stream_stream)(request, context))
        async with contextlib.aclosing(responses):
            async for response in responses:
                yield response

    async def _invoke(
        self, path: str, request: Any, context: Context, parent: str, generation: int | None = None
    ) -> Any:
        """Run a method that has one response."""
        await self._gate.admit(generation)
        method = self._methods[path]
        if self._stopping:
            raise Unavailable(f"{self._name} is stopping")
        if self._secured:
            caller = access.caller_of(context)
            if not (caller and method.owner_of and caller == method.owner_of(request)):
                method.guard(caller)
        self._gate.running += 1
        began, outcome = time.perf_counter(), metrics.OK
        with tracing.span(method.name, parent, SpanKind.SERVER) if method.traced else _NO_SPAN:
            try:
                if method.handler.unary_unary and not method.bulk:
                    bounds.check_lists(request)
                return await (method.handler.unary_unary or method.handler.stream_unary)(request, context)
            except BaseException as error:
                outcome = metrics.outcome_of(error)
                _log_if_unexpected(method, error)
                raise
            finally:
                self._gate.running -= 1
                if method.traced:
                    metrics.count(method.name, outcome, time.perf_counter() - began)

    async def Exchange(
        self, request_iterator: AsyncIterator[multiplex_pb2.ExchangeRequest], context: Context
    ) -> AsyncGenerator[multiplex_pb2.ExchangeResponse, None]:
        results: Outlet[multiplex_pb2.Result] = Outlet()
        room = asyncio.Semaphore(_MOST_CALLS_A_STREAM)
        request_iterator = aiter(request_iterator)
        if (first := await anext(request_iterator, None)) is None:
            return
        caller = first.greeting.service
        if witness := self._witness if caller else None:
            await witness.answer_for(caller, first.greeting.seen)
        if caller:
            seen = witness.seen(caller) if witness else 0
            yield multiplex_pb2.ExchangeResponse(greeting=multiplex_pb2.Greeting(service=self._name, seen=seen))

        async def answer(call: multiplex_pb2.Call) -> None:
            results.put(await self._result_of(call, context))

        async def start_calls(request: multiplex_pb2.ExchangeRequest | None) -> None:
            try:
                async with asyncio.TaskGroup() as calls:
                    while request is not None:
                        if witness and caller == "gateway":  # which remembers everyone else's
                            witness.witness(caller, request.stamp)
                        for call in request.calls:
                            await room.acquire()
                            calls.create_task(answer(call))
                        request = await anext(request_iterator, None)
            finally:
                results.close()

        starter = asyncio.create_task(start_calls(first))
        try:
            while ended := await results.take():
                yield multiplex_pb2.ExchangeResponse(results=ended, stamp=witness.stamp if witness else 0)
                for _ in ended:
                    room.release()
        finally:
            starter.cancel()

    async def _result_of(self, call: multiplex_pb2.Call, context: Context) -> multiplex_pb2.Result:
        task = typing.cast(asyncio.Task[None], asyncio.current_task())
        self._deadlines.add(task, call.timeout_ms / 1000 or DEFAULT_DEADLINE)
        try:
            if not (method := self._methods.get(call.method)) or not method.handler.unary_unary:
                raise Refusal(Fault.NOT_SERVED, hint=f"{self._name} has no such method")
            request = method.handler.request_deserializer(call.request)
            generation = call.generation if call.HasField("generation") else None
            response = await self._invoke(
                call.method, request, context, tracing.continuing(call.traceparent), generation
            )
            return multiplex_pb2.Result(id=call.id, response=method.handler.response_serializer(response))
        except asyncio.CancelledError:
            if self._deadlines.remove(task):  # it is the stream that has ended
                raise
            return multiplex_pb2.Result(id=call.id, error=status_of(TimeoutError()).SerializeToString())
        except Exception as error:
            return multiplex_pb2.Result(id=call.id, error=status_of(error).SerializeToString())
        finally:
            self._deadlines.remove(task)


def metadata_of(context: Context) -> dict[str, str]:
    return {key: value for key, value in context.invocation_metadata() or () if isinstance(value, str)}


def _log_if_unexpected(method: _Method, error: BaseException) -> None:
    if not isinstance(error, Refusal | Unavailable | TimeoutError | asyncio.CancelledError):
        log.error("%s failed", method.name, exc_info=error)


async def _abort(context: Context, error: Exception) -> NoReturn:
    status = status_of(error)
    details = ((DETAILS_KEY, status.SerializeToString()),)
    await context.abort(GRPC_CODES[status.code], status.message, details)
