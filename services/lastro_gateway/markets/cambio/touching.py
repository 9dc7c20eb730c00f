"""Which CAM messages may overlap in a stream.

Each of these is one write at contracts, which takes them in order, except a settlement. That may go on as a saga, and
sagas draw on their RDEs in the order in which they begin.
"""

from collections.abc import Awaitable, Callable
from functools import partial

from lastro_gateway.desk.routes import Touches
from lastro_rsfn.layout import Fields

_DRAWS, _LINKS = "draws on RDEs", "links"
_ONE_WRITE = Touches()


def contracting(fields: Fields) -> Touches | None:
    """For a simplified contract with an RDE, contracts asks rde before it writes."""
    return None if "RDE" in fields and fields.get("IndrLiquidAutmtc") == "S" else _ONE_WRITE


def event(fields: Fields) -> Touches:
    return Touches(needs=[_contract(fields["RegOpCaml"])])


def link(fields: Fields) -> Touches:
    return Touches(needs=[*map(_contract, (fields["RegOpCamlVincte"], *fields["RegOpCamlVincd"]))], holds=[_LINKS])


def annulment(fields: Fields) -> Touches:
    """What it gives back to an RDE must not reach an earlier settlement."""
    return Touches(needs=[_DRAWS])


def settlement(is_paired: Callable[[int], Awaitable[bool]], fields: Fields) -> Touches:
    """A contract that settles in step with another bears on one that the message does not name."""
    own = _contract(number := fields["RegOpCaml"])
    return Touches(needs=[own, _LINKS], holds=[own, _DRAWS], is_entangled=partial(is_paired, int(number)))


def _contract(number: str) -> str:
    return f"contract {int(number)}"
