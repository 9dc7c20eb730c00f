"""The contracts service's rules over dictionaries, so that a test reads as a contract's story."""

from decimal import Decimal

from lastro_contracts.domain import amending, annulling, contracting, linking, partners, reducing, settling
from lastro_contracts.domain.events import LinkReason
from lastro_contracts.domain.terms import Amendment
from lastro_market.fx import Changes, Side
from tests.unit.cambio.builders import BANK, MARKET, TODAY, a_cancellation, a_settlement, some_terms


class Registry:
    """Each method takes a contract's number, and returns the number of the last event that it adds."""

    def __init__(self):
        self.contracts, self.histories, self.log = {}, {}, []
        self.register = partners.Register(self.contracts.get, self.histories.__getitem__)

    def __getitem__(self, number):
        return self.contracts[number]

    def contract(self, **changes):
        number = len(self.contracts) + 1
        blank, event = contracting.register(number, BANK, some_terms(**changes), MARKET, TODAY, rde_exists=True)
        self.contracts[number], self.histories[number] = blank, []
        self._append(number, [event])
        return number

    def sale(self, **changes):
        return self.contract(**{"side": Side.SALE, "fact": "15002"} | changes)

    def settle(self, number, amount=100, on=TODAY, **changes):
        amendment = Changes(**changes) if changes else None
        return self._append(
            number, settling.settle(self[number], a_settlement(amount, event_date=on), TODAY, amendment)
        )

    def settle_automatically(self, number):
        return self._append(number, [settling.settle_automatically(self[number], TODAY)])

    def amend(self, number, asked=None, rde_exists=True, **changes):
        asked = asked or Amendment(classification=Changes(**changes))
        events = amending.amend(self[number], self.histories[number], asked, MARKET, TODAY, rde_exists=rde_exists)
        return self._append(number, events)

    def cancel(self, number, amount, **changes):
        return self._append(number, reducing.cancel(self[number], a_cancellation(amount, **changes), TODAY))

    def write_off(self, number, amount, on=TODAY):
        return self._append(number, reducing.write_off(self[number], Decimal(amount), on, TODAY))

    def restore(self, number, write_off, amount, on=TODAY):
        events = reducing.restore(self[number], self.histories[number], write_off, Decimal(amount), on, TODAY)
        return self._append(number, events)

    def link(self, number, linked, reason):
        made = linking.link(self[number], linked, LinkReason(reason), self.contracts.get, TODAY)
        return self._append(number, made.events, others=made.linked)

    def annul(self, number, sequence=1):
        annulment = annulling.annul(self[number], sequence, self.register, TODAY)
        freed = [self[other].without_link(number, sequence) for other in annulment.unlinked]
        return self._append(number, annulment.events, annulment.undone, freed)

    def _append(self, number, events, undone=(), others=()):
        self.contracts[number] = partners.admit(self[number], events, self.register)
        self.contracts |= {other.number: other for other in others}
        self.histories[number] = sorted(self.histories[number] + events, key=lambda event: event.sequence)
        self.log.append((self[number], events, undone))
        return events[-1].sequence
