"""A BM&F client whose days run through the rules alone, with no server."""

from datetime import date
from decimal import Decimal

from lastro_guarantees.domain import collateral as rules
from lastro_guarantees.domain.admission import admit
from lastro_guarantees.domain.clients import Client, Profile, Registration, with_profile
from lastro_guarantees.domain.day import settle
from lastro_guarantees.domain.entries import Side, Trade
from lastro_guarantees.domain.holdings import CASH, Collateral, Split
from lastro_guarantees.domain.lines import Postings
from lastro_guarantees.domain.market import (
    Commodity,
    Instrument,
    Law,
    Market,
    SettlementPrice,
    TradingDay,
    Underlying,
    check_price,
)
from lastro_guarantees.domain.orders import Deposit, Withdrawal
from lastro_guarantees.domain.summary import summarise, taxes_on_debits
from lastro_market.refusal import refuse_any

EVE, FIRST, SECOND, THIRD = date(2004, 9, 30), date(2004, 10, 1), date(2004, 10, 4), date(2004, 10, 5)
LAW = Law(Decimal("0.0038"), FIRST, date(2006, 10, 1))
COMMODITIES = {
    one.code: one
    for one in (
        Commodity("OZ1", Underlying.GOLD),
        Commodity("IND", Underlying.EQUITY_INDEX),
        *map(Commodity, ("DOL", "DI1", "SCC", "SC3")),
        Commodity("DIL", becomes="DI1"),
        Commodity("SC2", becomes="SC3"),
        Commodity("D11", becomes="DI1"),
        Commodity("WDO", multiplier=Decimal(10)),
        Commodity("ICF", multiplier=Decimal(100)),
        Commodity("OZ2", Underlying.GOLD, multiplier=Decimal(10)),
        Commodity("BGI", delivers_goods=True),
        Commodity("WIN", Underlying.EQUITY_INDEX, mini=True, mini_margin=Decimal(500)),
        Commodity("WBG", mini=True, mini_margin=Decimal(150)),
    )
}
GOLD = Instrument("OZ1", Market.SPOT)


def future(commodity):
    return Instrument(commodity, Market.FUTURE, "Z04")


def option(commodity, series="JA05"):
    return Instrument(commodity, Market.OPTION_SPOT, series)


def option_on_future(commodity):
    return Instrument(commodity, Market.OPTION_FUTURE, "JA05")


def buy(instrument, quantity, price):
    return Trade(instrument, Side.BUY, quantity, Decimal(price))


def sell(instrument, quantity, price):
    return Trade(instrument, Side.SELL, quantity, Decimal(price))


def priced(instrument, price, **terms):
    return SettlementPrice(instrument, Decimal(price), **terms)


def a_client(profile=Profile.WITH_CCI, second_account=False, **others):
    registration = with_profile(Registration(name="Cliente", second_account=second_account), profile)
    return Client(code="258-388-1", registration=registration, **others)


def figures(summary):
    """CCD exempt, CCD taxable, CCI and CPMF."""
    return summary.ccd.exempt, summary.ccd.taxable, summary.cci.total, summary.cpmf


class Investor:
    def __init__(self, *args, **options):
        self.client, self.positions = a_client(*args, **options), ()
        self.collateral = Collateral(self.client.code)

    def day(self, on, *happenings):
        """Settle a day's entries and prices. Returns its figures, and keeps the rest in `summary` and `settled`."""
        prices = {one.instrument: one for one in happenings if isinstance(one, SettlementPrice)}
        entries = [one for one in happenings if not isinstance(one, SettlementPrice)]
        day = TradingDay(on, LAW, COMMODITIES, prices)
        for price in prices.values():
            check_price(day, price)
        for entry in entries:
            admit(self.client, day, entry)
        settled = settle(self.client, day, self.positions, entries)
        refuse_any(fault for _, fault in settled.faults)
        self.settled, self.positions = settled, settled.positions
        return self._summarise(on, settled)

    def apply(self, rule, *args, on=FIRST):
        """Run a rule of collateral. Returns the figures of its lines."""
        postings = Postings(self.client, on, LAW)
        self.collateral = rule(postings, self.collateral, *args)
        return self._summarise(on, postings)

    def deposit(self, quantity, asset=CASH, ccd=0, cci=0, on=FIRST, **terms):
        return self.apply(rules.deposit, Deposit(asset, *map(Decimal, (quantity, ccd, cci)), **terms), on=on)

    def withdraw(self, quantity, asset=CASH, ccd=0, cci=0, mini_margin=None):
        order = Withdrawal(asset, *map(Decimal, (quantity, ccd, cci)))
        return self.apply(rules.withdraw, order, mini_margin or Split())

    def holds(self, asset=CASH):
        """In the CCD, in the CCI and unspecified."""
        return tuple(self.collateral.holding(asset).balances().values())

    def stock(self, instrument=GOLD):
        """Old and new."""
        return next(((one.old, one.new) for one in self.positions if one.instrument == instrument), (0, 0))

    def items(self):
        return [line.item for line in self.summary.lines]

    def _summarise(self, on, posted):
        taxes = (*posted.taxes, *taxes_on_debits(self.client, on, LAW, posted.lines))
        self.summary = summarise(self.client, on, posted.lines, taxes)
        return figures(self.summary)
