from lastro.api.contracts.v1.contract_pb2 import SettlementsAnnulled, SettlementScheduled
from lastro.api.liquidation.v1.liquidation_pb2_grpc import add_LiquidationServiceServicer_to_server
from lastro_liquidation import audit
from lastro_liquidation.api import LiquidationServicer
from lastro_liquidation.refunds import Refunds, owe
from lastro_liquidation.sagas import Sagas, needs_of_scheduling, schedule, unschedule
from lastro_liquidation.steps import Steps
from lastro_runtime.duties.follower import Handler
from lastro_runtime.service import Runtime, run
from lastro_runtime.storage import Transaction


def undo(tx: Transaction, event: SettlementsAnnulled, offset: int) -> None:
    owe(tx, event.rde_reservations)
    if event.unscheduled:
        unschedule(tx, event.contract)


async def build(runtime: Runtime) -> None:
    contracts = runtime.follow(
        "contracts",
        Handler(SettlementScheduled, schedule, needs=needs_of_scheduling),
        Handler(SettlementsAnnulled, undo),
    )
    refunds = Refunds(runtime.store, runtime.peer("rde"), contracts)
    steps = Steps(runtime.peer("contracts"), runtime.peer("rde"), refunds)
    sagas = Sagas(runtime.store, steps)

    async def settle_what_is_due() -> None:
        for _ in range(2):  # the second time, the purchases that waited for a sale of the first
            await contracts.catch_up()
            await sagas.resume(wait_for_all=True)

    runtime.day.catch_ups.append(settle_what_is_due)
    runtime.repeat(sagas.resume, pause=0.5)
    runtime.repeat(refunds.keep_paying, pause=0.5)
    runtime.server.add(
        add_LiquidationServiceServicer_to_server, LiquidationServicer(runtime.store, sagas, refunds, contracts)
    )
    runtime.checks.append(audit.check)


if __name__ == "__main__":
    run("liquidation", build)
