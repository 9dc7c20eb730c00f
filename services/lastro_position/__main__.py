from functools import partial

from lastro.api.position.v1.performance_pb2_grpc import add_PerformanceServiceServicer_to_server
from lastro.api.position.v1.position_pb2_grpc import add_PositionServiceServicer_to_server
from lastro_position import audit, fold
from lastro_position.api import PerformanceServicer, PositionServicer
from lastro_position.loading import LOADING
from lastro_position.store import seed
from lastro_runtime.service import Runtime, run


async def build(runtime: Runtime) -> None:
    contracts = runtime.follow("contracts", *fold.HANDLERS)
    runtime.server.add(add_PositionServiceServicer_to_server, PositionServicer(runtime, contracts))
    runtime.server.add(add_PerformanceServiceServicer_to_server, PerformanceServicer(runtime, contracts), bulk=True)
    runtime.checks.append(partial(audit.check, world=runtime.world))


if __name__ == "__main__":
    run("position", build, seed, LOADING, rebuildable=True)
