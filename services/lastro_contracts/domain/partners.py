"""What links ask of a contract's other events. Every event passes through `admit`, whichever message makes it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from lastro_contracts.domain.checks import Finder
from lastro_contracts.domain.contract import REFUND_GROUP, Contract
from lastro_contracts.domain.events import (
    Amended,
    Annulled,
    AutomaticallyAmended,
    Event,
    LinkReason,
    Restored,
    Settled,
    standing,
)
from lastro_market.errors.cambio import Reason
from lastro_market.fx import Changes, Side
from lastro_market.refusal import Refusal

_Story = tuple[Contract, Sequence[Event]]


@dataclass(frozen=True, slots=True)
class Register:
    """The contracts and their events, as they stand."""

    find: Finder
    history: Callable[[int], Sequence[Event]]

    def beside(self, contract: Contract, numbers: Iterable[int]) -> Iterator[Contract]:
        """Those of its partners that still bind it. One that was annulled or went to another bank does not."""
        for other in map(self.find, numbers):
            if other and other.bank == contract.bank and not other.annulled:
                yield other


def admit(contract: Contract, events: Sequence[Event], register: Register) -> Contract:
    """The contract after new events, unless they break what it has with a partner."""
    after = contract.after(events)
    if after.links and not after.annulled:
        _keep_the_sale_first(contract, after, events, register)
        _keep_a_refund_out_of_its_group(after, events, register)
    return after


def _keep_the_sale_first(before: Contract, after: Contract, events: Sequence[Event], register: Register) -> None:
    """Câmbio manual II.2.4. Only the event that would break the order is refused, so a broken one can be mended."""
    for other in register.beside(after, after.paired_with):
        history, partner = register.history(after.number), (other, register.history(other.number))
        was_broken = other.number in before.paired_with and _purchase_is_ahead((before, history), partner)
        if _purchase_is_ahead((after, [*history, *events]), partner) and not was_broken:
            if isinstance(events[0].detail, Annulled | Restored):
                raise Refusal(Reason.LATER_EVENT_STANDS, "contract", "the purchase is settled", purchase=other.number)
            sale = other if other.side is Side.SALE else after
            raise Refusal(Reason.SALE_SETTLES_FIRST, field="contract", sale=sale.number)


def _purchase_is_ahead(one: _Story, other: _Story) -> bool:
    """A sale that was only cancelled or written off is not settled. An automatic settlement cannot choose its date."""
    if one[0].side is other[0].side:
        return False
    (sale, of_sale), (_, of_purchase) = (one, other) if one[0].side is Side.SALE else (other, one)
    sold = [event.event_date for event in standing(of_sale) if isinstance(event.detail, Settled)]
    return any(
        sale.open_balance or not sold or (event.event_date < max(sold) and not event.detail.automatic)
        for event in standing(of_purchase)
        if isinstance(event.detail, Settled)
    )


def _keep_a_refund_out_of_its_group(contract: Contract, events: Sequence[Event], register: Register) -> None:
    """No event that changes the group may bring about what II.4.5 forbids of a link."""
    match events[0].detail:
        case Amended(amendment=amendment):
            group = amendment.classification.group
        case AutomaticallyAmended(changes=changes) | Annulled(adopted=Changes() as changes):
            group = changes.group
        case _:
            return
    refunds = (number for link in contract.links if link.reason is LinkReason.REFUND for number in link.partners)
    for other in register.beside(contract, refunds) if group == REFUND_GROUP else ():
        if other.terms.nature.group == REFUND_GROUP:
            raise Refusal(Reason.BOTH_IN_GROUP_49, field="contract", linked_with=other.number)
