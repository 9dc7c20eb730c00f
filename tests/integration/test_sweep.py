"""When the gateway takes over a message that is stored and has no reply."""

import asyncio
from datetime import date

import pytest

from lastro_gateway.desk.desk import Desk
from lastro_gateway.desk.inbox import Inbox
from lastro_gateway.desk.intake.admission import Admission
from lastro_gateway.desk.intake.continuation import Continuations
from lastro_gateway.desk.intake.reception import Reception
from lastro_gateway.desk.outgoing.error_codes import ErrorCodes
from lastro_gateway.desk.routes import Route
from lastro_gateway.store import INBOX
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_rsfn.layouts.cambio import CAM0021
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_world import World, demo_world_text
from tests.support.system import ROOT


async def refuse(request):
    raise Refusal(Fault.WRONG_DAY)


@pytest.mark.parametrize("patience", [1, 3])
def test_a_message_that_another_replica_took_in_is_left_to_it_for_so_many_sweeps(tmp_path, patience):
    world = World.parse(demo_world_text())
    admission = Admission(world, [Route(CAM0021, refuse)])
    inbox = Inbox(ErrorCodes(world, own=False), admission.roles)
    message = admission.admit((ROOT / "examples/fx/1-contract.xml").read_bytes(), None)

    def take_in(tx):
        tx.today = date(2011, 10, 3)
        inbox.take(tx, message)

    async def test():
        database = open_database("gateway", tmp_path, None)
        await upgrade(database, "lastro_gateway")
        store, answered = Store(database), []
        try:
            desk = Desk(store, Reception(admission, None), inbox, Continuations(admission, inbox), patience=patience)
            await store.write(take_in)
            for _ in range(patience + 1):
                await desk.sweep()
                answered.append(await store.read(lambda tx: bool(tx.get(INBOX, message.key).verdict)))
        finally:
            await store.close()
        return answered

    assert asyncio.run(test()) == [False] * patience + [True]
