"""Keeps the amounts that an exporter's performance is totalled from."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from lastro.api.contracts.v1.contract_pb2 import PERSON_KIND_COMPANY, ContractChanged, Event, Terms
from lastro_market.tax_ids import cnpj_base
from lastro_position.domain.performance import MEASURES, Flow
from lastro_position.domain.position import Step
from lastro_position.store import FLOWS
from lastro_runtime.storage import Transaction


def record(tx: Transaction, change: ContractChanged, steps: Sequence[Step]) -> None:
    """Apply a change to a purchase from a registered client. `steps` are its events."""
    terms = change.contract.terms
    for event in change.undone:
        tx.delete(FLOWS, (event.contract, event.sequence))
    for event, step in zip(change.events, steps, strict=True):
        if step.kind in MEASURES:
            tx.put(FLOWS, _flow(terms, event, step))
        elif event.HasField("restored"):  # it counts in the month of its write-off, so no total is negative
            written_off = tx.get(FLOWS, (event.contract, event.restored.write_off))
            assert written_off, "a restoration came before its write-off"
            tx.put(FLOWS, replace(written_off, sequence=event.sequence, amount=-step.amount))
        elif event.HasField("amended"):
            # Only what the amendment names: an annulment may have left the contract with another nature (table II.36).
            changes = event.amended.amendment.classification
            nature = {name: value for name, value in _nature(terms).items() if getattr(changes, name)}
            for flow in tx.select(FLOWS, FLOWS.table.c.contract == event.contract):
                tx.put(FLOWS, replace(flow, **_amendable(terms), **({} if flow.reclassified else nature)))


def _flow(terms: Terms, event: Event, step: Step) -> Flow:
    client, nature = terms.registered_client, (contracts := _nature(terms))
    if event.HasField("settled"):
        nature = {name: getattr(event.settled.changes, name) or value for name, value in contracts.items()}
    return Flow(
        contract=event.contract,
        sequence=event.sequence,
        client=cnpj_base(client.tax_id) if client.kind == PERSON_KIND_COMPANY else client.tax_id,
        day=date.fromisoformat(event.event_date),
        measure=MEASURES[step.kind],
        currency=terms.currency,
        amount=step.amount,
        contracted_on=date.fromisoformat(terms.event_date),
        reclassified=nature != contracts,
        **_amendable(terms),
        **nature,
    )


def _amendable(terms: Terms) -> dict[str, Any]:
    advance = Decimal(terms.advance_percent) if terms.advance_percent else None
    return {"settle_by": date.fromisoformat(terms.settle_by), "advance_percent": advance}


def _nature(terms: Terms) -> dict[str, Any]:
    return {"fact": terms.nature.fact, "foreign_party": terms.nature.foreign_party, "group": terms.nature.group}
