"""Who may free a withheld reply."""

import asyncio
from datetime import date
from functools import partial

from lastro.api.faults.v1 import faults_pb2
from lastro_gateway.desk.faults import in_force
from lastro_gateway.desk.faults.replies import is_held
from lastro_gateway.desk.inbox import Inbox
from lastro_gateway.desk.intake.admission import Admission
from lastro_gateway.desk.outgoing.error_codes import ErrorCodes
from lastro_gateway.desk.routes import Route
from lastro_gateway.store import SENT
from lastro_market.errors.general import Fault
from lastro_market.refusal import violation
from lastro_rsfn.layouts.cambio import CAM0021
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_world import World, demo_world_text
from tests.support.system import ROOT


def test_neither_the_sweep_nor_a_second_gateway_frees_it_but_a_resend_does(tmp_path):
    world = World.parse(demo_world_text())
    admission = Admission(world, [Route(CAM0021, handle=None)])
    inbox = Inbox(ErrorCodes(world, own=False), admission.roles)
    message = admission.admit((ROOT / "examples/fx/1-contract.xml").read_bytes(), None)
    refuse = partial(inbox.refuse, violations=[violation(Fault.WRONG_DAY)])
    withhold = faults_pb2.Fault(kind=faults_pb2.KIND_WITHHOLD, duration_seconds=600)

    def set_up(tx):
        tx.today = date(2011, 10, 3)
        in_force.add(tx, withhold)
        inbox.take(tx, message)

    async def test():
        database = open_database("gateway", tmp_path, None)
        await upgrade(database, "lastro_gateway")
        store, seen = Store(database), []
        try:
            await store.write(set_up)
            for step in (refuse, inbox.resume, refuse, partial(inbox.answer, outgoing=[]), inbox.take):
                reply = await store.write(partial(step, message=message))
                seen.append((is_held(reply), len(await store.read(lambda tx: tx.select(SENT)))))
        finally:
            await store.close()
        return seen

    assert asyncio.run(test()) == [(True, 0)] * 4 + [(False, 1)]
