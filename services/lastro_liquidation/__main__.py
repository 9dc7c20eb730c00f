from lastro.api.contracts.v1.contract_pb2 import SettlementScheduled
from lastro.api.liquidation.v1.liquidation_pb2_grpc import add_LiquidationServiceServicer_to_server
from lastro_liquidation.api import LiquidationServicer
from lastro_liquidation.sagas import Sagas, schedule
from lastro_liquidation.steps import Steps
from lastro_runtime.follower import Handler
from lastro_runtime.service import Runtime, run
from lastro_runtime.world.tables.fx import nature_overrides


async def build(runtime: Runtime) -> None:
    steps = Steps(runtime.peer("contracts"), runtime.peer("rde"), nature_overrides(runtime.world))
    sagas = Sagas(runtime.store, steps)
    contracts = runtime.follow("contracts", Handler(SettlementScheduled, schedule))

    async def settle_what_is_due() -> None:
        await contracts.catch_up()
        await sagas.resume(wait_for_all=True)

    runtime.day.after_open.append(settle_what_is_due)
    runtime.repeat(sagas.resume, pause=0.5)
    runtime.server.add(add_LiquidationServiceServicer_to_server, LiquidationServicer(runtime.store, sagas))


if __name__ == "__main__":
    run("liquidation", build)
