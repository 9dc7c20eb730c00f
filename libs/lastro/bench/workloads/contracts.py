"""Registering contracts."""

from collections.abc import AsyncIterator, Sequence
from decimal import Decimal
from typing import Any

from lastro.api.contracts.v1 import contracts_pb2 as pb
from lastro.api.contracts.v1 import contracts_pb2_grpc, reports_pb2, reports_pb2_grpc
from lastro.api.contracts.v1.contract_pb2 import Terms
from lastro.bench import progress
from lastro.bench.system import System
from lastro.bench.workloads.base import Total, Workload, call_each, pages, require
from lastro.bench.workloads.market import Market
from lastro_runtime.rpc.paging import LARGEST_PAGE

_FILLED_AT_A_TIME = 5_000


class Contracts(Workload):
    """Only the contracts after its own first are audited, so a large store makes the audit no longer."""

    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self.market = Market(system, self.pick)
        self.contracts: Any = system.stub("contracts", contracts_pb2_grpc.ContractServiceStub)
        self.first = pb.RegisterContractResponse()

    async def begin(self) -> None:
        self.first = await self.contracts.RegisterContract(self.registration())
        await super().begin()

    async def requests(self, count: int) -> Sequence[Any]:
        return [self.registration() for _ in range(count)]

    def registration(self, bank: str = "", terms: Terms | None = None) -> pb.RegisterContractRequest:
        bank = bank or self.pick.choice(self.market.banks)
        return pb.RegisterContractRequest(
            request_id=self.request_id(),
            business_day=self.market.today,
            bank=bank,
            terms=terms or self.market.terms(bank),
        )

    def acknowledge(self, request: Any, reply: bytes) -> None:
        self.registered(request, pb.RegisterContractResponse.FromString(reply).contract)

    def registered(self, request: pb.RegisterContractRequest, number: int) -> None:
        require(number > self.first.contract, "not a new contract's number")
        self.expect(_totals(request.bank, number, request.terms.currency, request.terms.amount))

    async def register(self, requests: Sequence[pb.RegisterContractRequest]) -> list[pb.RegisterContractResponse]:
        """Set up contracts, off the clock."""
        responses = await call_each(self.contracts.RegisterContract, requests)
        for request, response in zip(requests, responses, strict=True):
            self.registered(request, response.contract)
        return responses

    async def held(self) -> AsyncIterator[Total]:
        reports: Any = self.system.stub("contracts", reports_pb2_grpc.ReportServiceStub)
        for bank in self.market.banks:
            after = str(self.first.contract)
            request = reports_pb2.ListOpenContractsRequest(bank=bank, page_size=LARGEST_PAGE, page_token=after)
            async for page in pages(reports.ListOpenContracts, request):
                for one in page.contracts:
                    for total in _totals(bank, one.contract, one.currency, one.open_balance):
                        yield total


def open_balance(bank: str, currency: str, amount: Decimal | str) -> Total:
    return f"open balance of {bank} in {currency}", amount


def _totals(bank: str, number: int, currency: str, amount: str) -> tuple[Total, ...]:
    counts = (f"contracts of {bank}", 1), (f"sum of the contract numbers of {bank}", number)
    return *counts, open_balance(bank, currency, amount)


async def fill(system: System, count: int, seed: int) -> None:
    """Store contracts through the service's own API, many to a message."""
    workload, stored = Contracts(system, seed), 0
    requests = [workload.registration() for _ in range(min(count, _FILLED_AT_A_TIME))]
    progress.say(f"contracts: storing {count:,}")
    with progress.showing(lambda: f"contracts: {stored:,} stored"):
        while batch := requests[: count - stored]:
            for request in batch:
                request.request_id = workload.request_id()
            stored += len(await call_each(workload.contracts.RegisterContract, batch))
