"""No transfer is left open, and the federal bonds held as collateral are in Selic."""

from functools import partial

from lastro.api.guarantees.v1.bonds_pb2 import DepositBondsResponse
from lastro_guarantees.domain.holdings import AssetType
from lastro_guarantees.store import COLLATERAL, TRANSFERS
from lastro_market import tallies
from lastro_runtime.duties.audit import Audit
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import ANSWERS, Answer


async def check(audit: Audit) -> None:
    async for transfer in audit.each(TRANSFERS):
        audit.require(not transfer.is_open, f"transfer {transfer.control} is still open")
    async for page in audit.pages(ANSWERS, ANSWERS.table.c.response.is_not(None)):
        for request_id in await audit.store.scan(partial(_undone_among, answers=page)):
            audit.tally(tallies.EFFECTS, request_id, -1)
    async for collateral in audit.each(COLLATERAL):
        for held in collateral.holdings:
            audit.require(held.quantity >= 0, f"client {collateral.client} has a negative quantity of collateral")
            if held.asset.asset_type is AssetType.FEDERAL_BOND:
                key = f"{collateral.guarantee_account} {held.asset.code}/{held.asset.maturity}"
                audit.tally(tallies.COLLATERAL, key, -held.quantity)


def was_undone(tx: Transaction, answer: Answer) -> bool:
    """Whether a message was taken here and then wholly refused by Selic, and so had no effect after all."""
    if answer.response is None or not tallies.came_by_message(answer.request_id):
        return False
    results = DepositBondsResponse.FromString(answer.response).results  # all three have this shape
    return all(one.refusal or ((moved := tx.get(TRANSFERS, one.control)) and moved.refusal) for one in results)


def _undone_among(tx: Transaction, answers: list[Answer]) -> list[str]:
    return [answer.request_id for answer in answers if was_undone(tx, answer)]
