"""The only ways in which a contract changes. Each stores the events, journals them and publishes them."""

from collections.abc import Iterable, Sequence
from functools import partial

from lastro.api.contracts.v1 import contract_pb2
from lastro.api.fx.v1 import fx_pb2
from lastro_contracts import ceiling
from lastro_contracts.domain import annulling, contracting, partners, reports, settling
from lastro_contracts.domain.checks import Finder, Market
from lastro_contracts.domain.contract import Contract
from lastro_contracts.domain.events import Event
from lastro_contracts.domain.terms import Terms
from lastro_contracts.store import CONTRACTS, EVENTS, JOURNAL
from lastro_market.fx import EventKind
from lastro_market.refusal import Refusal
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Transaction

REGISTER = "register"  # the sequence that numbers the contracts and deals of all banks
SETTLEMENTS_ANNULLED = "settlements_annulled"  # a mark: the offset of the newest such entry

_KINDS = {kind: fx_pb2.EventKind.Value(f"EVENT_KIND_{kind.name}") for kind in EventKind}


def finder(tx: Transaction) -> Finder:
    return partial(tx.get, CONTRACTS)


def history(tx: Transaction, number: int) -> list[Event]:
    return tx.select(EVENTS, EVENTS.table.c.contract == number)


def admit(tx: Transaction, contract: Contract, events: Sequence[Event]) -> Contract:
    """The contract as new events would leave it, unless its links forbid them. Nothing is stored."""
    return partners.admit(contract, events, _register(tx))


def append(
    tx: Transaction,
    contract: Contract,
    events: Sequence[Event],
    undone: Sequence[Event] = (),
    places: Iterable[int] = (),
) -> tuple[Contract, contract_pb2.Receipt]:
    """Add events to a contract, at any `places` that the journal kept for them.

    Returns the contract after them, and the receipt of the first.
    """
    contract = admit(tx, contract, events)
    changed = contract_pb2.ContractChanged(
        contract=to_proto(contract_pb2.Contract, contract),
        events=map(message_of, events),
        undone=map(message_of, undone),
    )
    tx.put(CONTRACTS, contract, changed.contract)
    kept = iter(places)
    for event, message in zip(events, changed.events, strict=True):
        tx.put(EVENTS, event, message)
        tx.put(JOURNAL, reports.entry_of_event(next(kept, 0) or tx.next_number("journal"), contract, event))
    receipt = contract_pb2.Receipt(
        contract=contract.number,
        sequence=events[0].sequence,
        event_date=changed.events[0].event_date,
        open_balance=changed.contract.open_balance,
        broker_cnpj=changed.contract.terms.broker_cnpj,
        log_offset=tx.publish(changed),
    )
    if contract.links:
        _settle_what_waited(tx, contract.paired_with)
    return contract, receipt


def register(
    tx: Transaction, bank: str, terms: Terms, market: Market, *, rde_exists: bool
) -> tuple[Contract, contract_pb2.Receipt]:
    """Add a contract, and see to its automatic settlement. Returns it as it stood before that."""
    number, today = tx.next_number(REGISTER), tx.today
    blank, event = contracting.register(number, bank, terms, market, today, rde_exists=rde_exists)
    ceiling.count(tx, terms.amount)
    contract, receipt = append(tx, blank, [event])
    ceiling.require_room(tx, market, receipt.log_offset, "terms.amount")
    if settling.is_due(contract, today) and not terms.rde:  # no other service is involved, so no saga
        receipt.open_balance = append(tx, contract, [settling.settle_automatically(contract, today)])[1].open_balance
    elif contract.scheduled_sequence:
        _schedule(tx, contract)
    return contract, receipt


def annul(tx: Transaction, contract: Contract, sequence: int) -> tuple[list[Event], contract_pb2.Receipt]:
    """Annul an event, free the other end of a link, and tell liquidation what it has to undo."""
    annulment = annulling.annul(contract, sequence, _register(tx), tx.today)
    after, receipt = append(tx, contract, annulment.events, annulment.undone)
    for number in annulment.unlinked:
        tx.put(CONTRACTS, known(tx, number).without_link(contract.number, sequence))
    if annulment.unlinked:
        _settle_what_waited(tx, (contract.number, *annulment.unlinked))
    unscheduled = contract.scheduled_sequence != after.scheduled_sequence
    if annulment.rde_reservations or unscheduled:
        annulled = contract_pb2.SettlementsAnnulled(
            contract=contract.number, rde_reservations=annulment.rde_reservations, unscheduled=unscheduled
        )
        tx.set_mark(SETTLEMENTS_ANNULLED, tx.publish(annulled))
    return annulment.events, receipt


def known(tx: Transaction, number: int) -> Contract:
    """A contract that another record names."""
    contract = tx.get(CONTRACTS, number)
    assert contract, "a contract is never deleted"
    return contract


def message_of(event: Event) -> contract_pb2.Event:
    message = to_proto(contract_pb2.Event, event)
    message.kind = _KINDS[event.kind]
    if (amount := event.amount) is not None:
        message.amount = f"{amount:f}"
    return message


def _settle_what_waited(tx: Transaction, numbers: Iterable[int]) -> None:
    """Let an automatic settlement go ahead once no linked sale holds it back (Câmbio manual II.2.4)."""
    for number in numbers:
        if not settling.is_due(contract := known(tx, number), tx.today):
            continue
        events = [settling.settle_automatically(contract, tx.today)]
        try:
            admit(tx, contract, events)
        except Refusal:
            continue
        if contract.terms.rde:
            _schedule(tx, contract)
        else:
            append(tx, contract, events)


def _schedule(tx: Transaction, contract: Contract) -> None:
    due_on = str(contract.terms.settle_by)
    tx.publish(contract_pb2.SettlementScheduled(contract=contract.number, bank=contract.bank, due_on=due_on))


def _register(tx: Transaction) -> partners.Register:
    return partners.Register(finder(tx), partial(history, tx))
