"""How a settlement classifies its amount (Câmbio manual II.2.2 and II.3)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace

from lastro_market.errors.cambio import Reason
from lastro_market.fx import NO_RDE, Changes, Nature, NatureKind, Settlement, Side, kind_of
from lastro_market.refusal import Violation, refuse_any, violation

_PARTS_OF_A_NATURE = [part.name for part in fields(Nature)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    """The part of a contract's terms that settling depends on."""

    side: Side
    currency: str
    nature: Nature
    delivery_form: str
    rde: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    amendment: Changes | None
    rde: str | None
    group: str


def plan(terms: Terms, settlement: Settlement, asked: Changes, natures: Mapping[str, NatureKind]) -> Plan:
    """Values that differ from the contract's amend it automatically: the nature of an export, the RDE, the form."""
    current = {name: getattr(terms.nature, name) for name in _PARTS_OF_A_NATURE}
    current |= {"delivery_form": terms.delivery_form, "rde": terms.rde or NO_RDE}
    changes = replace(asked, **{name: None for name, value in current.items() if getattr(asked, name) == value})
    rde = None if changes.rde == NO_RDE else changes.rde or terms.rde
    refuse_any([*_nature_violations(terms, changes, natures), *_stray_rde_data(settlement, rde)])
    return Plan(amendment=None if changes == Changes() else changes, rde=rde, group=changes.group or terms.nature.group)


def _nature_violations(terms: Terms, changes: Changes, natures: Mapping[str, NatureKind]) -> Iterator[Violation]:
    if kind_of(terms.nature.fact, terms.side, natures) is not NatureKind.EXPORT:
        changed = [name for name in _PARTS_OF_A_NATURE if getattr(changes, name) is not None]
        yield from (violation(Reason.ONLY_EXPORTS_CHANGE_NATURE, f"changes.{name}") for name in changed)
    elif changes.fact and (kind := kind_of(changes.fact, terms.side, natures)) is not NatureKind.EXPORT:
        yield violation(Reason.INCOMPATIBLE_NATURE, "changes.fact", contract=NatureKind.EXPORT, new=kind)


def _stray_rde_data(settlement: Settlement, rde: str | None) -> Iterator[Violation]:
    given = [name for name in ("rde_type", "rde_event", "rde_amount") if getattr(settlement, name) and rde is None]
    yield from (violation(Reason.RDE_DATA_WITHOUT_RDE, f"settlement.{name}") for name in given)
