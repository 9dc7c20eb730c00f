"""What this service asks of others about a contract's RDE (Câmbio manual II.1.4). One with no RDE asks nothing."""

import contextlib
from dataclasses import replace

from lastro.api.fx.v1 import fx_pb2
from lastro.api.liquidation.v1 import liquidation_pb2, liquidation_pb2_grpc
from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro_contracts.domain import settling
from lastro_contracts.domain.terms import Terms
from lastro_contracts.ledger import SETTLEMENTS_ANNULLED
from lastro_market.failures import Unavailable
from lastro_market.fx import NO_RDE, Side
from lastro_market.refusal import Refusal, Violation
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.service import Runtime
from lastro_world.tables import fx

_SIDES = {side: fx_pb2.Side.Value(f"SIDE_{side.name}") for side in Side}


def claim_of(rde: str, terms: Terms, group: str, settlement: fx_pb2.Settlement, automatic: bool) -> rde_pb2.Claim:
    return rde_pb2.Claim(
        rde=rde,
        side=_SIDES[terms.side],
        currency=terms.currency,
        group=group,
        settlement=settlement,
        automatic=automatic,
    )


class Rde:
    def __init__(self, runtime: Runtime) -> None:
        self._store, self._world = runtime.store, runtime.world
        self._listed: tuple[int, set[str]] | None = None  # a version of the world, and its RDEs
        self._rde = rde_pb2_grpc.RdeServiceStub(runtime.peer("rde").channel)
        self._liquidation = liquidation_pb2_grpc.LiquidationServiceStub(runtime.peer("liquidation").channel)

    async def exists(self, number: str | None) -> bool:
        """An RDE is never removed, and rde loads a world first. So one in this service's world needs no call."""
        if number in (None, NO_RDE):
            return False
        if number in self._in_the_world():
            return True
        try:
            await self._rde.GetRegistration(rde_pb2.GetRegistrationRequest(rde=number))
        except Refusal:
            return False
        return True

    async def objections(self, terms: Terms) -> list[Violation]:
        """Why the RDE would refuse a simplified contract's settlement, which no later message can mend."""
        if not (terms.rde and terms.settles_automatically and terms.foreign_party):
            return []
        settlement = to_proto(fx_pb2.Settlement, settling.automatic_settlement(terms))
        claim = claim_of(terms.rde, terms, terms.nature.group, settlement, automatic=True)
        annulments = await self._store.read(lambda tx: tx.mark(SETTLEMENTS_ANNULLED))
        if (found := await self._against(claim)) and annulments:  # what they give back may still be on its way
            await self._liquidation.CatchUp(liquidation_pb2.CatchUpRequest())
            return await self._against(claim)
        return found

    async def settle_if_due(self, contract: int, terms: Terms, request_id: str) -> None:
        """Wait for a new contract's automatic settlement, if it is today's and draws on an RDE (II.2.1).

        The contract is stored by now, so a failure is passed on only to a caller who can safely try again.
        """
        if terms.rde and terms.settles_automatically and terms.settle_by <= await self._store.read(lambda tx: tx.today):
            with contextlib.suppress(*() if request_id else (Unavailable,)):
                await self._liquidation.CatchUp(liquidation_pb2.CatchUpRequest(contract=contract))

    def _in_the_world(self) -> set[str]:
        if not self._listed or self._listed[0] != self._world.version:
            self._listed = self._world.version, {row.number for row in self._world.latest(fx.Rde)}
        return self._listed[1]

    async def _against(self, claim: rde_pb2.Claim) -> list[Violation]:
        try:
            await self._rde.CheckClaim(rde_pb2.CheckClaimRequest(claim=claim))
        except Refusal as refusal:
            return [replace(one, field="terms.rde") for one in refusal.violations]
        return []
