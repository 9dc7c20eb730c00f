from lastro.api.contracts.v1.blind_screen_pb2_grpc import add_BlindScreenServiceServicer_to_server
from lastro.api.contracts.v1.contracts_pb2_grpc import add_ContractServiceServicer_to_server
from lastro.api.contracts.v1.directory_pb2_grpc import add_DirectoryServiceServicer_to_server
from lastro.api.contracts.v1.drafts_pb2_grpc import add_DraftServiceServicer_to_server
from lastro.api.contracts.v1.incorporations_pb2_grpc import add_IncorporationServiceServicer_to_server
from lastro.api.contracts.v1.interbank_pb2_grpc import add_InterbankServiceServicer_to_server
from lastro.api.contracts.v1.register_pb2_grpc import add_RegisterServiceServicer_to_server
from lastro.api.contracts.v1.reports_pb2_grpc import add_ReportServiceServicer_to_server
from lastro.api.contracts.v1.settlements_pb2_grpc import add_SettlementServiceServicer_to_server
from lastro.api.contracts.v1.waiting_pb2_grpc import add_WaitingServiceServicer_to_server
from lastro_contracts import audit, deals
from lastro_contracts.api.base import market_of
from lastro_contracts.api.blind_screen import BlindScreenServicer
from lastro_contracts.api.contracts import ContractServicer
from lastro_contracts.api.directory import DirectoryServicer
from lastro_contracts.api.drafts import DraftServicer, discard_drafts
from lastro_contracts.api.incorporations import IncorporationServicer
from lastro_contracts.api.interbank import InterbankServicer
from lastro_contracts.api.register import RegisterServicer
from lastro_contracts.api.reports import ReportServicer
from lastro_contracts.api.settlements import SettlementServicer, saga_only
from lastro_contracts.api.waiting import WaitingServicer
from lastro_contracts.hours import Hours
from lastro_market.hours import System
from lastro_runtime.rpc import access
from lastro_runtime.service import Runtime, run
from lastro_world.tables.hours import schedules_of

# A participant's samples read these. They tell no more than CAM0042, CAM0045 and CAM0046 do.
_OWNERS: dict[str, access.Owner] = {
    "ListContractEvents": lambda request: request.broker or request.bank,
    "ListOpenContracts": lambda request: request.bank,
}


async def build(runtime: Runtime) -> None:
    market = market_of(runtime.world)
    runtime.server.add(add_ContractServiceServicer_to_server, ContractServicer(runtime, market), owners=_OWNERS)
    settlements = SettlementServicer(runtime, market, await runtime.store.read(saga_only))
    runtime.server.add(add_SettlementServiceServicer_to_server, settlements)
    runtime.server.add(add_DraftServiceServicer_to_server, DraftServicer(runtime, market))
    runtime.server.add(add_IncorporationServiceServicer_to_server, IncorporationServicer(runtime, market))
    runtime.server.add(add_InterbankServiceServicer_to_server, InterbankServicer(runtime, market))
    runtime.server.add(add_BlindScreenServiceServicer_to_server, BlindScreenServicer(runtime, market))
    runtime.server.add(add_DirectoryServiceServicer_to_server, DirectoryServicer(runtime, market))
    runtime.server.add(add_ReportServiceServicer_to_server, ReportServicer(runtime, market), owners=_OWNERS)
    runtime.server.add(add_RegisterServiceServicer_to_server, RegisterServicer(runtime.store), traced=False)
    waiting = WaitingServicer(runtime, market)
    runtime.server.add(add_WaitingServiceServicer_to_server, waiting, traced=False, guard=access.anyone)
    runtime.publish_log()
    runtime.day.on_close += [discard_drafts, deals.let_pending_lapse]
    runtime.day.on_open.append(deals.settle_what_is_due)
    schedules = schedules_of(runtime.world)
    hours = Hours(schedules.get(System.CAMBIO))
    runtime.store.require_open = hours.require_open
    await runtime.keep_time(schedules.values(), hours.end_waits)
    runtime.checks.append(audit.check)


if __name__ == "__main__":
    run("contracts", build)
