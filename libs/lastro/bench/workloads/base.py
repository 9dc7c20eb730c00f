"""What every workload does: make requests, keep books of what was acknowledged, and hold the services to them."""

import asyncio
import itertools
import random
import secrets
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from google.protobuf.message import Message

from lastro.bench.options import BenchError
from lastro.bench.results import Audit
from lastro.bench.system import System
from lastro.bench.transports import Failed
from lastro_market.failures import ServiceError, Unavailable
from lastro_market.refusal import Refusal

T = TypeVar("T")
Total = tuple[str, Decimal | int | str]  # what is counted, and an amount to add to it

_CALLS_AT_ONCE = 500


@dataclass(frozen=True, slots=True)
class Call:
    request: Any
    payload: bytes


class Workload(ABC):
    def __init__(self, system: System, seed: int) -> None:
        self.system, self.pick = system, random.Random(seed)
        self.latest: list[Call] = []
        # Ids are the one thing that the seed does not decide: a second run must not be taken for a resend.
        self._run, self._serials = secrets.token_hex(6), itertools.count(1)
        self.books: dict[str, Decimal] = defaultdict(Decimal)

    async def begin(self) -> None:
        """Note what the services hold already."""
        self.expect([total async for total in self.held()])

    async def calls(self, count: int) -> list[Call]:
        self.latest = [Call(request, self.payload_of(request)) for request in await self.requests(count)]
        return self.latest

    @abstractmethod
    async def requests(self, count: int) -> Sequence[Any]:
        """At least so many, after putting in place whatever they need."""

    def payload_of(self, request: Any) -> bytes:
        message: Message = request
        return message.SerializeToString()

    @abstractmethod
    def acknowledge(self, request: Any, reply: bytes) -> None:
        """Expect what the reply says was done. Raises Failed if it is not the right reply."""

    @abstractmethod
    def held(self) -> AsyncIterator[Total]:
        """What the services hold now, asked through their own APIs."""

    async def tidy(self, unsent: Sequence[Call]) -> None:  # noqa: B027
        """End what the run left half done, in a system that carries on."""

    async def audit(self) -> Audit:
        found: dict[str, Decimal] = defaultdict(Decimal)
        try:
            async for key, amount in self.held():
                found[key] += Decimal(amount)
        except (Refusal, ServiceError, Unavailable) as error:
            return Audit(0, [f"it could not be made: {error}"])
        keys = sorted(found.keys() | self.books.keys())
        wrong = (key for key in keys if found[key] != self.books[key])
        return Audit(len(keys), [f"{key}: {self.books[key]} acknowledged, {found[key]} held" for key in wrong])

    def expect(self, totals: Iterable[Total]) -> None:
        for key, amount in totals:
            self.books[key] += Decimal(amount)

    def expected(self, key: str) -> Decimal:
        return self.books.get(key, Decimal(0))

    def request_id(self) -> str:
        return f"bench/{self._run}/{next(self._serials):09}"


class Echoes(Workload):
    """Another workload's latest requests, over and over."""

    def __init__(self, echo: System, original: Workload) -> None:
        super().__init__(echo, seed=0)
        self._original = original

    async def requests(self, count: int) -> list[bytes]:
        return [call.payload for call in itertools.islice(itertools.cycle(self._original.latest), count)]

    def payload_of(self, request: bytes) -> bytes:
        return request

    def acknowledge(self, request: bytes, reply: bytes) -> None:
        require(reply == request, "not the request")

    async def held(self) -> AsyncIterator[Total]:
        """An echo keeps nothing."""
        return
        yield


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Failed(f"a wrong reply: {fault}")


def needed(found: Iterable[T], what: str) -> list[T]:
    if not (rows := list(found)):
        raise BenchError(f"the system's world needs {what}")
    return rows


def amount_between(pick: random.Random, lowest: int, highest: int) -> Decimal:
    """With cents, and as many of each order of magnitude."""
    return Decimal(int(100 * lowest * (highest / lowest) ** pick.random())).scaleb(-2)


async def call_each(method: Callable[[Any], Awaitable[Any]], requests: Sequence[Any]) -> list[Any]:
    responses: list[Any] = []
    for start in range(0, len(requests), _CALLS_AT_ONCE):
        responses += await asyncio.gather(*map(method, requests[start : start + _CALLS_AT_ONCE]))
    return responses


async def pages(method: Callable[[Any], Awaitable[Any]], request: Any) -> AsyncIterator[Any]:
    while True:
        yield (page := await method(request))
        if not page.next_page_token:
            return
        request.page_token = page.next_page_token
