"""Makes up FX business that the system's world allows."""

import random
import re
from datetime import timedelta
from decimal import Decimal

from lastro.api.contracts.v1 import contract_pb2
from lastro.api.fx.v1 import fx_pb2
from lastro.api.rde.v1 import rde_pb2
from lastro.bench.system import System
from lastro.bench.workloads.base import amount_between, needed
from lastro_market import money
from lastro_market.participants import Role
from lastro_market.tax_ids import cnpj_of
from lastro_world.tables.fx import Rde, nature_overrides
from lastro_world.tables.network import with_role

# Ten-thousandths of a real for one unit, and the share of the market.
_CURRENCIES = {"USD": (18_811, 70), "EUR": (25_120, 18), "GBP": (29_230, 5), "JPY": (245, 4), "CHF": (20_650, 3)}
_FACTS = {
    fx_pb2.SIDE_PURCHASE: ("10007", "10100", "45405", "53505", "70016"),
    fx_pb2.SIDE_SALE: ("15002", "15105", "45405", "53505", "70016"),
}
_PAYERS = (("US", "Example Lending Inc"), ("DE", "Beispiel Handel GmbH"), ("GB", "Sample Holdings Ltd"))
_GROUP, _NEW_MONEY = "90", "0000"
_LOAN = re.compile("[23]..1")  # modalities that take new money of that group
_CLIENTS = 5_000
_THROUGH_A_BROKER, _WITH_A_FOREIGNER = 0.2, 0.05


class Market:
    def __init__(self, system: System, pick: random.Random) -> None:
        self._pick, self._world, self.today = pick, system.world, str(system.today)
        self.banks = needed(sorted(with_role(system.world, Role.FX_BANK)), "a participant with the role fx_bank")
        brokers = sorted(with_role(system.world, Role.FX_BROKER))
        self._branches = {bank: [cnpj_of(bank, branch) for branch in (1, 2, 3)] for bank in self.banks}
        self._brokers = [cnpj_of(broker) for broker in brokers]
        self._clients = [cnpj_of(f"{10_000_000 + 7_919 * number}") for number in range(_CLIENTS)]
        self._deadlines = [str(system.today + timedelta(days)) for days in (2, 30, 90, 180)]
        self._currencies = [code for code, (_, share) in _CURRENCIES.items() for _ in range(share)]
        overridden = nature_overrides(system.world)
        self._facts = {
            side: needed((fact for fact in facts if fact not in overridden), "to leave the common natures as they are")
            for side, facts in _FACTS.items()
        }

    def registrations(self) -> list[Rde]:
        usable = (row for row in self._world.rows(Rde) if row.kind != "ROF" or _LOAN.fullmatch(row.modality or ""))
        return needed(usable, "an [[rde]] that is a loan or an investment")

    def terms(self, bank: str, under: rde_pb2.Claim | None = None, amount: Decimal | None = None) -> contract_pb2.Terms:
        """An ordinary contract: without an RDE, or else one that the claim could settle."""
        pick = self._pick
        side = under.side if under else pick.choice((fx_pb2.SIDE_PURCHASE, fx_pb2.SIDE_SALE))
        currency = under.currency if under else pick.choice(self._currencies)
        amount = amount or amount_between(pick, 100, 1_000_000)
        usual, _ = _CURRENCIES.get(currency, _CURRENCIES["USD"])
        rate = Decimal(round(usual * pick.uniform(0.99, 1.01))).scaleb(-4)
        terms = contract_pb2.Terms(
            bank_cnpj=pick.choice(self._branches[bank]),
            broker_cnpj=pick.choice(self._brokers) if self._brokers and pick.random() < _THROUGH_A_BROKER else "",
            event_date=self.today,
            rde=under.rde if under else "",
            currency=currency,
            amount=str(amount),
            rate=str(rate),
            amount_brl=str(money.truncate(amount * rate)),
            side=side,
            delivery_form="65",
            settle_by=pick.choice(self._deadlines),
        )
        nature = terms.nature
        nature.fact = "70016" if under else pick.choice(self._facts[side])
        nature.client, nature.foreign_party, nature.group = "50", "05", _GROUP
        if pick.random() < _WITH_A_FOREIGNER:
            client = terms.foreign_client
            client.document, (client.country, client.name) = f"P{pick.randrange(10**8)}", pick.choice(_PAYERS)
        else:
            terms.registered_client.kind = contract_pb2.PERSON_KIND_COMPANY
            terms.registered_client.tax_id = pick.choice(self._clients)
        return terms

    def claim(self, registration: Rde, side: fx_pb2.Side.ValueType | None = None) -> rde_pb2.Claim:
        """New money under a loan, or money into or out of an investment. It is small, to leave the RDE some."""
        pick = self._pick
        side = side or (fx_pb2.SIDE_SALE if registration.available and pick.random() < 0.5 else fx_pb2.SIDE_PURCHASE)
        claim = rde_pb2.Claim(rde=registration.number, side=side, currency=registration.currency, group=_GROUP)
        settlement, payer = claim.settlement, claim.settlement.foreign_party
        settlement.event_date, settlement.amount = self.today, str(amount_between(pick, 10, 1_000))
        (payer.country, payer.name), payer.relationship = pick.choice(_PAYERS), "20"
        if registration.kind == "ROF":
            settlement.rde_type, event = fx_pb2.RDE_SETTLEMENT_TYPE_EVENT, settlement.rde_event
            event.type, event.date, event.amount = _NEW_MONEY, self.today, settlement.amount
        else:
            settlement.rde_type = fx_pb2.RDE_SETTLEMENT_TYPE_SELECTION
        return claim
