"""Tables that every market uses."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from lastro_market import errors
from lastro_market.money import ZERO
from lastro_market.participants import Role
from lastro_runtime.world import World
from lastro_runtime.world.row import Amount, Ispb, Row


class Participant(Row):
    table = "participant"
    unique = ("ispb",)

    ispb: Ispb
    name: str
    roles: frozenset[Role]
    reserves: Amount = ZERO
    channel: Literal["rsfn", "psta"] = "rsfn"  # the preferred one, for R2s and notices


class ErrorCode(Row):
    """Sends another code, such as the official one, in place of one of ours."""

    table = "error_code"
    unique = ("ours",)

    ours: str
    official: Annotated[str, Field(pattern="^E[A-Z]{3}[0-9]{4}$")]

    def check(self, world: World) -> Iterator[tuple[str, str]]:
        if self.ours not in errors.table():
            yield "ours", "Lastro has no such code"


def with_role(world: World, role: Role) -> frozenset[str]:
    """The ISPBs of the participants that have a role."""
    return frozenset(participant.ispb for participant in world.rows(Participant) if role in participant.roles)
