"""A valid message of each kind that Lastro serves, for any world and any business day."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from lastro.calling.errors import StandInWarning
from lastro.samples import cambio, general, guarantees, interbank, selic
from lastro.samples.past import Past
from lastro.samples.scene import Scene, Stage
from lastro.samples.writing import SampleError, document_of
from lastro_rsfn.layout import Fields
from lastro_rsfn.served import REQUESTS, Served
from lastro_world import World
from lastro_world.tables.network import Participant

__all__ = ["Past", "Sample", "SampleError", "codes", "compose", "sample"]

_BUILDERS = cambio.BUILDERS | interbank.BUILDERS | general.BUILDERS | guarantees.BUILDERS | selic.BUILDERS
_SENDERS_TRIED = 500


@dataclass(frozen=True, slots=True)
class Sample:
    xml: str
    sender: str
    gaps: tuple[str, ...]  # what the world or its past lacked, each with the tags that hold a stand-in

    def with_warnings(self) -> str:
        """The XML, for a function to return. Its caller is warned of each gap."""
        for gap in self.gaps:
            warnings.warn(gap, StandInWarning, stacklevel=3)
        return self.xml


def codes() -> list[str]:
    """Every request that the gateway serves."""
    return list(REQUESTS)


def sample(code: str, world: World, today: date) -> str:
    """A message with a fresh NUOp. One that refers to something earlier has a stand-in, and warns: see `compose`."""
    return compose(code, world, today).with_warnings()


def compose(
    code: str,
    world: World,
    today: date,
    *,
    sender: str | None = None,
    values: Mapping[str, str] | None = None,
    past: Past | None = None,
) -> Sample:
    """A sample, and what is left to fill in. Raises SampleError for an unknown code, sender or tag.

    Without a `sender` it is from the first participant that has all it needs. `values` replace the sample's, by tag
    or by a path such as Contr[1].VlrME; an empty one leaves its field out. `past` reads a running system.
    A number such as NumOpSEL or RegOpCaml picks what the sample is about.
    """
    if code not in REQUESTS:
        raise SampleError(f"{code} is not a request that Lastro serves")
    values = values or {}
    stage = Stage(world, today, past or Past(), sender, values)
    scene, fields = _fullest(_attempts(REQUESTS[code], stage, sender))
    given = {path.rpartition(".")[2].partition("[")[0] for path in values}
    gaps = [str(gap) for gap in scene.gaps if not given.issuperset(gap.tags)]
    gaps += stage.past.failures.values() if gaps else ()
    return Sample(document_of(REQUESTS[code], scene, fields, values), scene.sender, tuple(dict.fromkeys(gaps)))


def _attempts(request: Served, stage: Stage, sender: str | None) -> Iterator[tuple[Scene, Fields]]:
    allowed, role = stage.with_role(*request.senders), " or ".join(request.senders)
    if sender is not None and sender not in allowed:
        why = f"it needs the role {role}" if sender in stage.with_role() else "it is not a participant"
        raise SampleError(f"{sender} cannot send {request.code}: {why}")
    for candidate in [sender] if sender or not allowed else _candidates(request, stage, allowed)[:_SENDERS_TRIED]:
        scene = Scene(stage, request, candidate)
        yield scene, _BUILDERS[request.code](scene)


def _candidates(request: Served, stage: Stage, allowed: list[str]) -> list[str]:
    """Whoever a chosen operation waits for. Otherwise anyone, but not one that Lastro plays if another will do."""
    if request.code in selic.WITH_TWO_SIDES and stage.given("NumOpSEL") and (awaited := stage.awaited(request.code)):
        return [awaited[0].sender]
    played = {one.ispb for one in stage.world.rows(Participant) if one.automatic}
    return [ispb for ispb in allowed if ispb not in played] or allowed


def _fullest(attempts: Iterator[tuple[Scene, Fields]]) -> tuple[Scene, Fields]:
    tried = []
    for scene, fields in attempts:
        if not scene.gaps:
            return scene, fields
        tried.append((scene, fields))
    return min(tried, key=lambda attempt: len(attempt[0].gaps))
