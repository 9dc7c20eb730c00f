from functools import partial

from lastro.api.selic.v1.chains_pb2_grpc import add_ChainServiceServicer_to_server
from lastro.api.selic.v1.collateral_pb2_grpc import add_CollateralServiceServicer_to_server
from lastro.api.selic.v1.custody_pb2_grpc import add_CustodyServiceServicer_to_server
from lastro.api.selic.v1.limits_pb2_grpc import add_LimitServiceServicer_to_server
from lastro.api.selic.v1.operations_pb2_grpc import add_OperationServiceServicer_to_server
from lastro.api.selic.v1.pending_pb2_grpc import add_PendingServiceServicer_to_server
from lastro_runtime.rpc import access
from lastro_runtime.service import Runtime, run
from lastro_selic import audit
from lastro_selic.api.chains import ChainServicer
from lastro_selic.api.collateral import CollateralServicer
from lastro_selic.api.custody import CustodyServicer
from lastro_selic.api.limits import LimitServicer
from lastro_selic.api.operations import OperationServicer
from lastro_selic.api.pending import PendingServicer
from lastro_selic.day import Day
from lastro_selic.hours import Hours, tally_notices
from lastro_selic.loading import LOADING
from lastro_selic.world import market_of, seed
from lastro_world.tables.hours import schedules_of


async def build(runtime: Runtime) -> None:
    store, market = runtime.store, market_of(runtime.world)
    runtime.server.add(add_OperationServiceServicer_to_server, OperationServicer(store, market))
    runtime.server.add(add_CustodyServiceServicer_to_server, CustodyServicer(store, market))
    runtime.server.add(add_CollateralServiceServicer_to_server, CollateralServicer(store, market))
    runtime.server.add(add_LimitServiceServicer_to_server, LimitServicer(store, market))
    runtime.server.add(add_ChainServiceServicer_to_server, ChainServicer(store), traced=False)
    pending = PendingServicer(store, market)
    runtime.server.add(add_PendingServiceServicer_to_server, pending, traced=False, guard=access.anyone)
    runtime.publish_log()
    day = Day(market)
    runtime.day.on_close.append(day.close)
    runtime.day.on_open.append(day.open)
    hours = Hours(runtime.world, market, day)
    store.require_open = hours.require_open
    await runtime.keep_time(schedules_of(runtime.world).values(), hours.end_waits, hours.open_and_close_str)
    runtime.checks += [partial(audit.check, market=market), tally_notices]


if __name__ == "__main__":
    run("selic", build, seed, LOADING)
