"""Random sequences of events, and what must hold after each."""

import contextlib
from collections import Counter
from dataclasses import replace
from decimal import Decimal

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, initialize, invariant, multiple, rule

from lastro_contracts.domain.events import Annulled, Linked, LinkReason
from lastro_market.fx import EventKind, Side
from lastro_market.refusal import Refusal
from lastro_position.domain.position import Book, Step, shift
from tests.unit.cambio.builders import BANK, TODAY, simplified
from tests.unit.cambio.registry import Registry

SETTLING = (EventKind.SETTLEMENT, EventKind.AUTOMATIC_SETTLEMENT)
GIVING_UP = (EventKind.CANCELLATION, EventKind.WRITE_OFF)
ANNULLABLE = (*SETTLING, *GIVING_UP, EventKind.RESTORATION, EventKind.LINK)

amounts = st.sampled_from(["0.01", "7.35", "25", "50", "100"]).map(Decimal)
groups = st.sampled_from(["90", "90", "90", "46", "47", "49"])
facts = st.sampled_from(["10007", "10306"])


def total(history, *kinds):
    """Counted apart from the product's fold: every event of these kinds that no annulment names."""
    annulled = {event.detail.original for event in history if isinstance(event.detail, Annulled)}
    return sum(event.amount for event in history if event.kind in kinds and not {1, event.sequence} & annulled)


def ends_of(event):
    return {event.contract, *(event.detail.linked if isinstance(event.detail, Linked) else ())}


def in_force(history):
    return total(history, EventKind.CONTRACT, EventKind.RESTORATION) - total(history, *GIVING_UP)


@seed(20111003)
class LifeCycle(RuleBasedStateMachine):
    contracts, write_offs, events = Bundle("contracts"), Bundle("write_offs"), Bundle("events")

    def __init__(self):
        super().__init__()
        self.registry = Registry()

    def position(self):
        """As the position service folds it, from the log."""
        book = Book(BANK)
        for contract, *both in self.registry.log:
            done, undone = ([Step(event.kind, event.amount) for event in events] for events in both)
            book = book.plus(contract.terms.currency, shift(contract.side, done, undone) or 0)
        return {one.currency: one.amount for one in book.positions}

    def state(self):
        return self.position(), {n: (c.open_balance, c.links) for n, c in self.registry.contracts.items()}

    def standing(self):
        """The events that could be annulled, of all contracts, in their order of occurrence."""
        undone = {(event.contract, event.sequence) for _, _, events in self.registry.log for event in events}
        done = (event for _, events, _ in self.registry.log for event in events if event.kind in ANNULLABLE)
        return [event for event in done if (event.contract, event.sequence) not in undone]

    def pairs(self, *reasons):
        contracts = self.registry.contracts
        links = ((one, link) for one in contracts.values() for link in one.links if link.reason in reasons)
        found = ((one, contracts[number]) for one, link in links for number in link.partners)
        return [(one, other) for one, other in found if not one.annulled and not other.annulled]

    def attempt(self, event, number, *arguments, undo=False, **changes):
        """Try an event. With `undo`, annul it at once, which must always be allowed and restore what came before."""
        before = self.state()
        try:
            sequence = getattr(self.registry, event)(number, *arguments, **changes)
        except Refusal:
            return multiple()
        if undo:
            self.registry.annul(number, sequence)
            assert self.state() == before
        return number, sequence

    @initialize(target=contracts)
    def two_ordinary_contracts_and_a_pair(self):
        make = self.registry
        numbers = make.contract(), make.sale(), make.contract(group="47"), make.sale(group="47")
        make.link(numbers[2], [numbers[3]], 5)
        return multiple(*numbers)

    @rule(target=contracts, sale=st.booleans(), group=groups, currency=st.sampled_from(["USD", "EUR"]))
    def contract(self, sale, **changes):
        return self.registry.sale(**changes) if sale else self.registry.contract(**changes)

    @rule(target=contracts, settled=st.booleans())
    def simplified_contract(self, settled):
        number = self.registry.contract(**simplified("10409", Side.PURCHASE, TODAY))
        if settled:
            self.registry.settle_automatically(number)
        return number

    @rule(target=events, number=contracts, undo=st.booleans())
    def settle_automatically(self, number, undo):
        return self.attempt("settle_automatically", number, undo=undo)

    @rule(target=events)
    def settle_the_pair(self):
        """Left to chance, a pair is seldom settled at both ends."""
        tried = [self.attempt("settle", number, self.registry[number].open_balance) for number in (4, 3)]
        return multiple(*(one for one in tried if isinstance(one, tuple)))

    @rule(
        target=events, event=st.sampled_from(["settle", "cancel"]), number=contracts, amount=amounts, undo=st.booleans()
    )
    def settle_or_cancel(self, event, number, amount, undo):
        return self.attempt(event, number, amount, undo=undo)

    @rule(target=events, number=contracts, amount=amounts, fact=facts, group=groups, undo=st.booleans())
    def settle_under_another_nature(self, number, amount, undo, **changes):
        if self.registry[number].side is Side.SALE:
            return multiple()
        return self.attempt("settle", number, amount, undo=undo, **changes)

    @rule(targets=(events, write_offs), number=contracts, amount=amounts, undo=st.booleans())
    def write_off(self, number, amount, undo):
        return self.attempt("write_off", number, amount, undo=undo)

    @rule(target=events, write_off=write_offs, amount=amounts, undo=st.booleans())
    def restore(self, write_off, amount, undo):
        return self.attempt("restore", *write_off, amount, undo=undo)

    @rule(target=events, number=contracts, amount=amounts, undo=st.booleans())
    def write_off_and_restore_twice(self, number, amount, undo):
        """Left to chance, restorations that succeed are rare."""
        try:
            write_off = self.registry.write_off(number, 2 * amount)
        except Refusal:
            return multiple()
        restorations = [self.attempt("restore", number, write_off, amount, undo=each) for each in (False, undo)]
        return multiple((number, write_off), *restorations)

    @rule(target=events, number=contracts, other=contracts, reason=st.integers(1, 5), undo=st.booleans())
    def link(self, number, other, reason, undo):
        return self.attempt("link", number, [other], reason, undo=undo)

    @rule(number=contracts, other=contracts, link_first=st.booleans())
    def annul_across_a_link(self, number, other, link_first):
        """Left to chance, a link and an event of its linked contract seldom meet."""
        steps = [("settle", other, Decimal("0.01")), ("link", number, [other], 4)]
        for event in [self.attempt(*step) for step in (reversed(steps) if link_first else steps)]:
            if isinstance(event, tuple):
                self.annul_an_event(event)

    @rule(number=contracts, fact=facts, group=groups)
    def amend(self, number, **changes):
        self.attempt("amend", number, **changes)

    @rule(event=events)
    def annul_an_event(self, event):
        """It goes if and only if nothing came after it at any of its ends, unless a settled purchase holds it."""
        standing = self.standing()
        place = next((n for n, one in enumerate(standing) if (one.contract, one.sequence) == event), None)
        annulled = isinstance(self.attempt("annul", *event), tuple)
        if place is None:
            assert not annulled
            return
        original = standing[place]
        ends = {number for number in ends_of(original) if not self.registry[number].annulled}
        later = {one.kind for one in standing[place + 1 :] if ends & ends_of(one)}
        later -= {EventKind.RESTORATION} & {original.kind}
        purchases = [n for n in self.registry[event[0]].paired_with if total(self.registry.histories[n], *SETTLING)]
        assert annulled == (not later) or (purchases and not annulled)

    @rule(number=contracts)
    def annul_a_contract(self, number):
        with contextlib.suppress(Refusal):
            self.registry.annul(number)

    @invariant()
    def a_balance_is_never_negative_and_is_the_fold_of_its_events(self):
        for number, contract in self.registry.contracts.items():
            history = self.registry.histories[number]
            assert 0 <= contract.open_balance == in_force(history) - total(history, *SETTLING) <= contract.terms.amount
            blank = replace(
                contract, terms=history[0].detail.terms, open_balance=0, links=(), annulled=False, revision=0
            )
            assert replace(blank.after(history), links=contract.links) == contract

    @invariant()
    def the_position_is_the_fold_of_the_contracts(self):
        expected = Counter()
        for number, contract in self.registry.contracts.items():
            expected[contract.terms.currency] += contract.side.signed(in_force(self.registry.histories[number]))
        assert self.position() == dict(expected)

    @invariant()
    def a_linked_purchase_is_settled_only_while_its_sale_is(self):
        for one, other in self.pairs(LinkReason.CREDIT_CONVERSION, LinkReason.CREDIT_MODALITY):
            bought, sold = (total(self.registry.histories[end.number], *SETTLING) for end in (one, other))
            if (one.side, other.side) == (Side.PURCHASE, Side.SALE) and bought:
                assert sold and not other.open_balance

    @invariant()
    def a_refund_never_joins_two_contracts_of_group_49(self):
        for pair in self.pairs(LinkReason.REFUND):
            assert {one.terms.nature.group for one in pair} != {"49"}

    @invariant()
    def both_ends_of_a_link_know_it(self):
        for contract in self.registry.contracts.values():
            for link in contract.links:
                for partner in link.partners:
                    assert (link.linking, link.sequence) in {
                        (one.linking, one.sequence) for one in self.registry[partner].links
                    }


TestLifeCycle = LifeCycle.TestCase
TestLifeCycle.settings = settings(
    max_examples=60, stateful_step_count=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
