"""The gateway's following of Selic's log."""

import asyncio
from dataclasses import replace

import pytest

from lastro.api.gateway.v1.gateway_pb2 import Reply
from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_gateway.markets.selic.notices import HANDLERS
from lastro_gateway.store import INBOX, SENT, Received
from lastro_market.failures import Unavailable
from lastro_market.selic import State
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_selic.domain.operation import Reference
from tests.support.selic import TODAY, A, proposed, trade


def test_a_later_r1_waits_until_the_first_is_stored(tmp_path):
    nuop = f"{A.ispb}200102230000001"
    blanks = dict.fromkeys(("code", "received_at", "document", "traceparent"), "")
    unanswered = Received(key="k", number=1, digest=b"", sender=A.ispb, nuop=nuop, business_day=TODAY, **blanks)
    entered = proposed(trade(), reference=Reference(nuop, "C1", key="k"))
    expired = replace(entered, state=State.EXPIRED, changed_at=f"{TODAY}T18:30:00")
    (handler,) = (one for one in HANDLERS if one.event is pb.OperationChanged)

    def follow(tx, received):
        tx.today = TODAY
        tx.put(INBOX, received)
        handler.apply(tx, pb.OperationChanged(operation=to_proto(pb.Operation, expired)), 1)
        return [(sent.code, sent.nuop) for sent in tx.select(SENT)]

    async def main():
        database = open_database("gateway", tmp_path, None)
        await upgrade(database, "lastro_gateway")
        store = Store(database)
        try:
            with pytest.raises(Unavailable):
                await store.write(lambda tx: follow(tx, unanswered))
            return await store.write(lambda tx: follow(tx, replace(unanswered, verdict=Reply(code="SEL1052R1"))))
        finally:
            await store.close()

    assert asyncio.run(main()) == [("SEL1052R1", nuop)]
