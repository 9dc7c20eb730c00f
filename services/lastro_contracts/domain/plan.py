"""How a settlement classifies its amount (Câmbio manual II.2.2 and II.3)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields

from lastro_contracts.domain.terms import NO_CHANGES, Terms
from lastro_market.errors.cambio import Reason
from lastro_market.fx import NO_RDE, Changes, Nature, NatureKind, Settlement, kind_of
from lastro_market.refusal import Violation, refuse_any, violation

_PARTS_OF_A_NATURE = [part.name for part in fields(Nature)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    amendment: Changes | None
    rde: str | None
    group: str


def plan(terms: Terms, settlement: Settlement, asked: Changes, natures: Mapping[str, NatureKind]) -> Plan:
    """Values that differ from the contract's amend it automatically: the nature of an export, the RDE, the form."""
    amendment = None if asked is NO_CHANGES else _differences(terms, asked)
    changes = amendment or NO_CHANGES
    rde = None if changes.rde == NO_RDE else changes.rde or terms.rde
    refuse_any([*_nature_violations(terms, changes, natures), *_stray_rde_data(settlement, rde)])
    return Plan(amendment=amendment, rde=rde, group=changes.group or terms.nature.group)


def _differences(terms: Terms, asked: Changes) -> Changes | None:
    current = {name: getattr(terms.nature, name) for name in _PARTS_OF_A_NATURE}
    current |= {"delivery_form": terms.delivery_form, "rde": terms.rde or NO_RDE}
    new = {name: value for name in current if (value := getattr(asked, name)) not in (None, current[name])}
    return Changes(**new) if new else None


def _nature_violations(terms: Terms, changes: Changes, natures: Mapping[str, NatureKind]) -> Iterator[Violation]:
    if kind_of(terms.nature.fact, terms.side, natures) is not NatureKind.EXPORT:
        changed = [name for name in _PARTS_OF_A_NATURE if getattr(changes, name) is not None]
        yield from (violation(Reason.ONLY_EXPORTS_CHANGE_NATURE, f"changes.{name}") for name in changed)
    elif changes.fact and (kind := kind_of(changes.fact, terms.side, natures)) is not NatureKind.EXPORT:
        yield violation(Reason.INCOMPATIBLE_NATURE, "changes.fact", contract=NatureKind.EXPORT, new=kind)


def _stray_rde_data(settlement: Settlement, rde: str | None) -> Iterator[Violation]:
    given = [name for name in ("rde_type", "rde_event", "rde_amount") if getattr(settlement, name) and rde is None]
    yield from (violation(Reason.RDE_DATA_WITHOUT_RDE, f"settlement.{name}") for name in given)
