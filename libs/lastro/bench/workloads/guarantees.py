"""Deposits of shares and cash as clients' collateral, one to a call."""

from collections.abc import AsyncIterator, Sequence
from typing import Any

from lastro.api.guarantees.v1 import collateral_pb2 as pb
from lastro.api.guarantees.v1 import collateral_pb2_grpc
from lastro.bench.system import System
from lastro.bench.workloads.base import Total, Workload, amount_between, needed, pages, require
from lastro_runtime.rpc.paging import LARGEST_PAGE
from lastro_world.tables.guarantees import Client

_SHARES = {"PETR4": "21.50", "VALE5": "38.20", "ITUB4": "29.10"}
_IN_CASH = 0.2


class Deposits(Workload):
    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._clients = needed((row.code for row in system.world.rows(Client)), "a [[client]]")

    async def requests(self, count: int) -> Sequence[pb.MoveCollateralRequest]:
        today = str(self.system.today)
        return [
            pb.MoveCollateralRequest(request_id=self.request_id(), business_day=today, rows=[self._order()])
            for _ in range(count)
        ]

    def acknowledge(self, request: pb.MoveCollateralRequest, reply: bytes) -> None:
        receipt = pb.MoveCollateralResponse.FromString(reply).receipt
        require((receipt.date, receipt.rows) == (request.business_day, 1), "not a receipt for one row today")
        order = request.rows[0]
        self.expect([(_key(order.client, order.deposit.asset), order.deposit.quantity)])

    async def held(self) -> AsyncIterator[Total]:
        collateral: Any = self.system.stub("guarantees", collateral_pb2_grpc.CollateralServiceStub)
        async for page in pages(collateral.ListMargins, pb.ListMarginsRequest(page_size=LARGEST_PAGE)):
            for margin in page.margins:
                for holding in margin.holdings:
                    for quantity in (holding.ccd, holding.cci, *(part.quantity for part in holding.waiting)):
                        yield _key(margin.client, holding.asset), quantity or 0

    def _order(self) -> pb.CollateralOrder:
        order = pb.CollateralOrder(client=self.pick.choice(self._clients))
        deposit, asset = order.deposit, order.deposit.asset
        if self.pick.random() < _IN_CASH:
            asset.asset_type, deposit.quantity = pb.ASSET_TYPE_CASH, str(amount_between(self.pick, 100, 100_000))
        else:
            asset.asset_type, deposit.quantity = pb.ASSET_TYPE_SHARES, str(100 * self.pick.randint(1, 50))
            asset.code, deposit.price = self.pick.choice([*_SHARES.items()])
        return order


def _key(client: str, asset: pb.Asset) -> str:
    return f"{asset.code or pb.AssetType.Name(asset.asset_type)} of client {client}"
