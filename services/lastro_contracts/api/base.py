"""What the servicers share."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro_contracts.domain.checks import Market
from lastro_market.fx import NO_RDE
from lastro_market.participants import Role
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import paging
from lastro_runtime.service import Runtime
from lastro_world import World
from lastro_world.tables.fx import currencies_of, nature_overrides
from lastro_world.tables.network import with_role

T = TypeVar("T")


def market_of(world: World) -> Market:
    return Market(
        banks=with_role(world, Role.FX_BANK),
        brokers=with_role(world, Role.FX_BROKER),
        currencies=currencies_of(world),
        natures=nature_overrides(world),
        clearing_houses=with_role(world, Role.CLEARING_HOUSE),
    )


class Servicer:
    def __init__(self, runtime: Runtime, market: Market) -> None:
        self._store, self._market = runtime.store, market
        self._rde = rde_pb2_grpc.RdeServiceStub(runtime.peer("rde").channel)

    async def _rde_exists(self, number: str | None) -> bool:
        """The rde service is called only for a real number, so everything else goes on while it is down."""
        if number in (None, NO_RDE):
            return False
        try:
            await self._rde.GetRegistration(rde_pb2.GetRegistrationRequest(rde=number))
        except Refusal:
            return False
        return True


class Page:
    """A page of rows in the order of some number. Fetch `limit` rows whose number is above `after`."""

    def __init__(self, size: int, token: str) -> None:
        self.size, self.after = paging.page_size(size), paging.position_in(token)
        self.limit = self.size + 1

    def cut(self, rows: Sequence[T], number: Callable[[T], int]) -> tuple[Sequence[T], str]:
        """The page's rows, and the token of the next."""
        return rows[: self.size], str(number(rows[self.size - 1])) if len(rows) > self.size else ""
