"""No transfer is left open, and the federal bonds held as collateral are in Selic."""

from lastro.api.guarantees.v1.bonds_pb2 import DepositBondsResponse
from lastro_guarantees.domain.holdings import AssetType
from lastro_guarantees.store import COLLATERAL, TRANSFERS
from lastro_market import tallies
from lastro_runtime.duties.audit import Audit
from lastro_runtime.storage.tables import ANSWERS


async def check(audit: Audit) -> None:
    undone = set()
    async for transfer in audit.each(TRANSFERS):
        audit.require(not transfer.is_open, f"transfer {transfer.control} is still open")
        if transfer.refusal:
            undone.add(transfer.control)
    # A request that was taken here and then wholly refused by Selic had no effect after all.
    async for answer in audit.each(ANSWERS, ANSWERS.table.c.refusal.is_(None)):
        if undone and tallies.came_by_message(answer.request_id):
            results = DepositBondsResponse.FromString(answer.response or b"").results  # all three have this shape
            if all(result.refusal or result.control in undone for result in results):
                audit.tally(tallies.EFFECTS, answer.request_id, -1)
    async for collateral in audit.each(COLLATERAL):
        for held in collateral.holdings:
            audit.require(held.quantity >= 0, f"client {collateral.client} has a negative quantity of collateral")
            if held.asset.asset_type is AssetType.FEDERAL_BOND:
                key = f"{collateral.guarantee_account} {held.asset.code}/{held.asset.maturity}"
                audit.tally(tallies.COLLATERAL, key, -held.quantity)
