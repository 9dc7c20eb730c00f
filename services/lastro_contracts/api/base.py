"""What the servicers share."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from lastro_contracts.domain.checks import Market
from lastro_contracts.rde import Rde
from lastro_market.participants import Role
from lastro_runtime.rpc import paging
from lastro_runtime.service import Runtime
from lastro_world import World
from lastro_world.tables.fx import OpeningPosition, currencies_of, nature_overrides
from lastro_world.tables.network import with_role

T = TypeVar("T")


def market_of(world: World) -> Market:
    return Market(
        banks=with_role(world, Role.FX_BANK),
        brokers=with_role(world, Role.FX_BROKER),
        currencies=currencies_of(world),
        natures=nature_overrides(world),
        clearing_houses=with_role(world, Role.CLEARING_HOUSE),
        opening_positions={(one.bank, one.currency): one.amount for one in world.rows(OpeningPosition)},
    )


class Servicer:
    def __init__(self, runtime: Runtime, market: Market) -> None:
        self._store, self._market, self._rde = runtime.store, market, Rde(runtime)


class Page:
    """A page of rows in the order of some number. Fetch `limit` rows whose number is above `after`."""

    def __init__(self, size: int, token: str) -> None:
        self.size, self.after = paging.page_size(size), paging.position_in(token)
        self.limit = self.size + 1

    def cut(self, rows: Sequence[T], number: Callable[[T], int]) -> tuple[Sequence[T], str]:
        """The page's rows, and the token of the next."""
        return rows[: self.size], str(number(rows[self.size - 1])) if len(rows) > self.size else ""
