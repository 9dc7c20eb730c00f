"""Tables that every market uses."""

import datetime
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from lastro_market import errors
from lastro_market.money import ZERO
from lastro_market.participants import Role
from lastro_world import World
from lastro_world.row import Amount, Ispb, Row


class Participant(Row):
    table = "participant"
    unique = ("ispb",)
    fixed: ClassVar = {"reserves": "it is an opening balance"}

    ispb: Ispb
    name: str
    roles: frozenset[Role]
    reserves: Amount = ZERO
    channel: Literal["rsfn", "psta", "mq"] = "rsfn"  # for R2s and notices. Only "mq" has queues
    automatic: bool = False  # Lastro answers what waits for it

    def check_load(self, before: Self | None, running: World, today: datetime.date) -> Iterator[tuple[str, str]]:
        if before and (lost := before.roles - self.roles):
            yield "roles", f"it cannot lose {' or '.join(sorted(lost))}, under which it may have business"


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
