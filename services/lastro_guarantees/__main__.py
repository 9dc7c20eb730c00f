import contextlib

from lastro.api.guarantees.v1.bonds_pb2_grpc import add_BondServiceServicer_to_server
from lastro.api.guarantees.v1.clients_pb2_grpc import add_ClientServiceServicer_to_server
from lastro.api.guarantees.v1.collateral_pb2_grpc import add_CollateralServiceServicer_to_server
from lastro.api.guarantees.v1.imports_pb2_grpc import add_ImportServiceServicer_to_server
from lastro.api.guarantees.v1.settlement_pb2_grpc import add_SettlementServiceServicer_to_server
from lastro.api.guarantees.v1.srca_pb2_grpc import add_SrcaServiceServicer_to_server
from lastro.api.selic.v1.collateral_pb2 import IncomePaid
from lastro_guarantees import audit
from lastro_guarantees.api.bonds import BondServicer
from lastro_guarantees.api.clients import ClientServicer
from lastro_guarantees.api.collateral import CollateralServicer
from lastro_guarantees.api.imports import ImportServicer
from lastro_guarantees.api.settlement import SettlementServicer
from lastro_guarantees.api.srca import SrcaServicer
from lastro_guarantees.books import Books
from lastro_guarantees.closing import Closing, unadjusted
from lastro_guarantees.custody import Custody
from lastro_guarantees.imports.undoing import Undoing
from lastro_guarantees.loading import LOADING
from lastro_guarantees.payouts import Payouts, anyone_holds_bonds
from lastro_guarantees.reference import Reference, seed
from lastro_guarantees.sagas import Sagas
from lastro_market.failures import Unavailable
from lastro_runtime.duties.follower import Handler
from lastro_runtime.service import Runtime, run


async def build(runtime: Runtime) -> None:
    store, server, reference = runtime.store, runtime.server, Reference(runtime.world)
    books, custody = Books(reference), Custody(reference.law)
    payouts = Payouts(reference, custody)
    sagas = Sagas(store, runtime.peer("selic"), custody, payouts)
    selic = runtime.follow("selic", Handler(IncomePaid, payouts.note))

    async def hear_what_selic_paid() -> None:
        # If Selic is down the day opens anyway, and its payments reach the statements once it is back.
        with contextlib.suppress(Unavailable):
            if await store.read(anyone_holds_bonds):
                await selic.catch_up()

    runtime.day.on_close.append(Closing(books, custody).close)
    runtime.day.left_undone = unadjusted
    runtime.day.on_open.append(payouts.share_out)
    runtime.day.catch_ups.append(hear_what_selic_paid)
    runtime.repeat(sagas.resume, pause=1.0)
    server.add(add_ClientServiceServicer_to_server, clients := ClientServicer(store))
    server.add(add_SettlementServiceServicer_to_server, settlement := SettlementServicer(store, reference, books))
    server.add(add_CollateralServiceServicer_to_server, held := CollateralServicer(store, reference, books, custody))
    server.add(add_BondServiceServicer_to_server, BondServicer(store, reference, custody, sagas))
    server.add(add_SrcaServiceServicer_to_server, srca := SrcaServicer(store, reference.law))
    kinds = clients.accounts, settlement.business, settlement.prices, held.orders, srca.events
    server.add(add_ImportServiceServicer_to_server, ImportServicer(store, Undoing(reference, books, kinds)))
    runtime.checks.append(audit.check)
    runtime.pruner.spares = audit.was_undone


if __name__ == "__main__":
    run("guarantees", build, seed, LOADING)
