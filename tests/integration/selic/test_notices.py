"""The gateway's following of Selic's log."""

import asyncio
from dataclasses import replace

import pytest

from lastro.api.gateway.v1.gateway_pb2 import Reply
from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_gateway.markets.selic.notices import HANDLERS
from lastro_gateway.store import INBOX, SENT, Received
from lastro_market.failures import Unavailable
from lastro_market.participants import SELIC
from lastro_market.selic import State
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_selic.domain.operation import Reference
from tests.support.selic import TODAY, A, proposed, trade

NUOP = f"{A.ispb}200102230000001"


def expire(tx, nuop):
    """Follow the expiry of a command, and return the code and NUOp of what is sent."""
    entered = proposed(trade(), reference=Reference(nuop, "C1", key="k"))
    expired = replace(entered, state=State.EXPIRED, changed_at=f"{TODAY}T18:30:00")
    (handler,) = (one for one in HANDLERS if one.event is pb.OperationChanged)
    tx.today = TODAY
    handler.apply(tx, pb.OperationChanged(operation=to_proto(pb.Operation, expired)), 1)
    return [(sent.code, sent.nuop) for sent in tx.select(SENT)]


def written(folder, command):
    async def main():
        database = open_database("gateway", folder, None)
        await upgrade(database, "lastro_gateway")
        store = Store(database)
        try:
            return await store.write(command)
        finally:
            await store.close()

    return asyncio.run(main())


def test_a_later_r1_waits_until_the_first_is_stored(tmp_path):
    blanks = dict.fromkeys(("code", "received_at", "document", "traceparent"), "")
    unanswered = Received(key="k", number=1, digest=b"", sender=A.ispb, nuop=NUOP, business_day=TODAY, **blanks)

    def after(received):
        return written(tmp_path, lambda tx: tx.put(INBOX, received) or expire(tx, NUOP))

    with pytest.raises(Unavailable):
        after(unanswered)
    assert after(replace(unanswered, verdict=Reply(code="SEL1052R1"))) == [("SEL1052R1", NUOP)]


@pytest.mark.parametrize("given", ["</NUOp>", f"{SELIC}x", f"{A.ispb}999999990000001"])
def test_what_a_direct_call_gave_for_a_nuop_is_replaced_unless_it_is_one(tmp_path, given):
    assert written(tmp_path, lambda tx: expire(tx, given)) == [("SEL1052R1", f"{SELIC}{TODAY:%Y%m%d}0000001")]
