"""No settlement that is due is left open, and no refund is owed."""

from lastro_liquidation.store import REFUNDS, SAGAS
from lastro_runtime.duties.audit import Audit


async def check(audit: Audit) -> None:
    today = await audit.store.read(lambda tx: tx.today)
    async for saga in audit.each(SAGAS):
        audit.require(
            not saga.due_on or saga.due_on > today, f"a settlement of contract {saga.request.contract} is open"
        )
        if saga.response:
            audit.effect_of(saga.request.request_id)
    async for refund in audit.each(REFUNDS):
        audit.require(False, f"reservation {refund.reservation} has yet to be given back")
