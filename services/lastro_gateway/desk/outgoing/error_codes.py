"""Which code a reply carries for a broken rule."""

from collections.abc import Iterable
from dataclasses import dataclass

from lastro.api.gateway.v1.gateway_pb2 import Fault
from lastro_market import errors
from lastro_market.refusal import Violation
from lastro_world import World
from lastro_world.tables.network import ErrorCode


@dataclass(frozen=True, slots=True)
class Coded(Violation):
    """One that brings its own code."""

    code: str


class ErrorCodes:
    """The world's code for a rule if it has one, or else the official one, or Lastro's `own` if that is asked for."""

    def __init__(self, world: World, *, own: bool = False) -> None:
        self._chosen, self._own = {row.ours: row.official for row in world.rows(ErrorCode)}, own

    def faults(self, violations: Iterable[Violation]) -> list[Fault]:
        return [
            Fault(code=self._code(one), tag=one.field, description=one.words, rule=one.reason.code)
            for one in violations
        ]

    def _code(self, broken: Violation) -> str:
        if isinstance(broken, Coded):
            return broken.code
        rule = broken.reason
        return self._chosen.get(rule.code) or (rule.code if self._own else errors.official_code(broken))
