"""The CollateralService servicer."""

from lastro.api.selic.v1 import collateral_pb2 as pb
from lastro.api.selic.v1 import collateral_pb2_grpc, custody_pb2
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction
from lastro_selic import entry
from lastro_selic.books import Books
from lastro_selic.domain.collateral import Transfer
from lastro_selic.domain.market import Market


class CollateralServicer(collateral_pb2_grpc.CollateralServiceServicer):
    def __init__(self, store: Store, market: Market) -> None:
        self._store, self._market = store, market

    async def TransferCollateral(
        self, request: pb.TransferCollateralRequest, context: Context
    ) -> pb.TransferCollateralResponse:
        transfer = parse(Transfer, request)

        def move(tx: Transaction) -> pb.TransferCollateralResponse:
            return pb.TransferCollateralResponse(
                posting=entry.transfer_collateral(Books(tx, self._market), transfer),
                date=str(tx.today),
                security=to_proto(custody_pb2.SecurityId, self._market.security(transfer.security, "security").id),
            )

        return await self._store.once(request, pb.TransferCollateralResponse, move)
