"""A day of FX business as its banks send it: contracts, settlements, write-offs and cancellations, mixed."""

import itertools
from collections import deque
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from lastro.api.contracts.v1.contracts_pb2 import RegisterContractRequest
from lastro.api.fx.v1.fx_pb2 import Settlement
from lastro.api.liquidation.v1.liquidation_pb2 import SettleContractRequest
from lastro.bench.system import System
from lastro.bench.workloads import rde
from lastro.bench.workloads.base import Total, amount_between, require
from lastro.bench.workloads.contracts import open_balance
from lastro.bench.workloads.messages import Cam0021, settlement_fields
from lastro_market import money
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts import cambio

_CONTRACTS, _SETTLEMENTS = 0.45, 0.40  # the rest are write-offs and cancellations
_WITH_AN_RDE, _ON_ONE_JUST_MADE = 0.2, 0.1
_OPEN_AT_DAWN = 1_000


@dataclass(slots=True)
class _Contract:
    request: RegisterContractRequest
    settlement: Settlement  # of a part of it
    number: int = 0


@dataclass(frozen=True, slots=True)
class _Event:
    contract: _Contract
    layout: Layout
    reply: Layout
    fields: Fields
    request_id: str

    @property
    def bank(self) -> str:
        return self.contract.request.bank

    @property
    def business_day(self) -> str:
        return self.contract.request.business_day


class Day(Cam0021):
    """The oldest contracts are settled first.

    An event names its contract by the number that it will get, so no one else may register one during the run.
    """

    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._registrations = self.market.registrations()
        self._unsettled: deque[_Contract] = deque()

    async def begin(self) -> None:
        await super().begin()
        self._unsettled += (self._contract() for _ in range(_OPEN_AT_DAWN))
        responses = await self.register([one.request for one in self._unsettled])
        for contract, response in zip(self._unsettled, responses, strict=True):
            contract.number, self.folded = response.contract, max(self.folded, response.log_offset)
        self._numbers = itertools.count(1 + max(one.number for one in self._unsettled))

    async def requests(self, count: int) -> Sequence[_Contract | _Event]:
        return [self._next() for _ in range(count)]

    def payload_of(self, request: Any) -> bytes:
        if isinstance(request, _Contract):
            return super().payload_of(request.request)
        return self.post.write(request, request.layout, request.fields)

    def acknowledge(self, request: Any, reply: bytes) -> None:
        if isinstance(request, _Contract):
            super().acknowledge(request.request, reply)
            return
        fields = self.post.read(request, request.reply, reply)
        made, amount = request.contract.request, Decimal(request.fields["VlrME"])
        self.expect([open_balance(made.bank, made.terms.currency, -amount)])
        if request.layout is not cambio.CAM0027:
            require(fields["CodMoedaISOPos"] == made.terms.currency, "the position in another currency")
            self.moved(made, -amount)
        elif made.terms.rde:
            self.expect([rde.drawn(made.terms.rde, amount)])

    async def held(self) -> AsyncIterator[Total]:
        for totals in (super().held(), rde.all_drawn(self.system, self._registrations)):
            async for total in totals:
                yield total

    def _next(self) -> _Contract | _Event:
        draw = self.pick.random()
        if draw < _CONTRACTS or not self._unsettled:
            self._unsettled.append(contract := self._contract())
            contract.number = next(self._numbers)
            return contract
        if draw < _CONTRACTS + _SETTLEMENTS:
            return self._settlement(self._unsettled.popleft())
        just_made = self.pick.random() < _ON_ONE_JUST_MADE
        return self._reduction(self._unsettled[-1] if just_made else self.pick.choice(self._unsettled))

    def _contract(self) -> _Contract:
        bank, claim = self.pick.choice(self.market.banks), self.market.claim(self.pick.choice(self._registrations))
        under, settlement = claim if self.pick.random() < _WITH_AN_RDE else None, claim.settlement
        if not under:
            settlement.ClearField("rde_type")
            settlement.ClearField("rde_event")
        terms = self.market.terms(bank, under, amount_between(self.pick, 10_000, 1_000_000))
        return _Contract(self.registration(bank, terms), settlement)

    def _settlement(self, contract: _Contract) -> _Event:
        fields = settlement_fields(SettleContractRequest(contract=contract.number, settlement=contract.settlement))
        return _Event(contract, cambio.CAM0027, cambio.CAM0027R1, fields, self.request_id())

    def _reduction(self, contract: _Contract) -> _Event:
        amount, rate = amount_between(self.pick, 10, 100), contract.request.terms.rate
        fields = {"RegOpCaml": str(contract.number), "DtEvtCAM": self.market.today, "VlrME": str(amount)}
        if self.pick.random() < 0.5:
            return _Event(contract, cambio.CAM0028, cambio.CAM0028R1, fields, self.request_id())
        fields |= {"TaxCam": rate, "VlrMN": str(money.truncate(amount * Decimal(rate)))}
        return _Event(contract, cambio.CAM0030, cambio.CAM0030R1, fields, self.request_id())
