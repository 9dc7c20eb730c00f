"""The lines of a client's statement, and the account in which each settles."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto

from lastro_guarantees.domain.clients import Client, Profile
from lastro_guarantees.domain.market import Law
from lastro_market.money import truncate

LARGEST_LINE = Decimal("999999999999999.99")  # annex II


class Account(Enum):
    CCD = auto()
    CCI = auto()
    PENDING = auto()  # collateral whose origin is still unspecified


class Section(Enum):
    """Annex II's account types. The minis have a settlement system of their own (item 8)."""

    TAXABLE = auto()
    EXEMPT = auto()
    CCI = auto()
    MINIS = auto()


class Row(Enum):
    """The rows of item 14's two tables, in their order, and those that the tables have no place for."""

    CCD_INDEX_FUTURES = Section.EXEMPT, "Index futures"
    CCD_INDEX_OPTIONS = Section.EXEMPT, "Options on index futures"
    CCD_EXEMPT_COSTS = Section.EXEMPT, "Operating costs, exempt markets"
    CCD_OTHER_FUTURES = Section.EXEMPT, "Other futures"
    CCD_CASH_MARGIN = Section.EXEMPT, "Cash margin"
    CCD_ZERO_RATE = Section.EXEMPT, "Other markets, investor at the zero rate"
    CCD_OLD_GOLD = Section.TAXABLE, "Gold, old stock"
    CCD_OLD_OPTIONS = Section.TAXABLE, "Old contracts: options"
    CCD_OLD_OTC = Section.TAXABLE, "Old contracts: OTC"
    CCD_TAXABLE_COSTS = Section.TAXABLE, "Operating costs, taxable markets"
    CCD_DELIVERIES = Section.TAXABLE, "Delivery of futures"
    CCI_INDEX_FUTURES = Section.CCI, "Index futures"
    CCI_INDEX_OPTIONS = Section.CCI, "Options on index futures"
    CCI_NEW_OPTIONS = Section.CCI, "New contracts: options"
    CCI_NEW_OTC = Section.CCI, "New contracts: OTC"
    CCI_NEW_GOLD = Section.CCI, "Gold, new stock"
    CCI_CASH_MARGIN = Section.CCI, "Cash margin"
    CCI_COSTS = Section.CCI, "Operating costs, markets settled in the CCI"
    MINI_CCD = Section.MINIS, "Minis' margin account in the CCD"
    MINI_CCI = Section.MINIS, "Minis' margin account in the CCI"

    def __init__(self, section: Section, label: str) -> None:
        self.section, self.label = section, label


_IN_A_SECOND_ACCOUNT = {
    Row.CCD_INDEX_FUTURES: Row.CCI_INDEX_FUTURES,
    Row.CCD_INDEX_OPTIONS: Row.CCI_INDEX_OPTIONS,
    Row.CCD_EXEMPT_COSTS: Row.CCI_COSTS,
    Row.CCD_TAXABLE_COSTS: Row.CCI_COSTS,
}


class Flow(Enum):
    """Why money moves, and the item that says where."""

    GOLD_DAY_TRADE = "Gold day trade", "1(a)"
    GOLD_PURCHASE = "Gold purchase", "1(b)"
    GOLD_SALE = "Gold sale", "1(b)"
    GOLD_SHORT_SALE = "Gold short sale", "1"
    FUTURE_DAY_TRADE = "Futures day trade", "2"
    FUTURE_CLOSING = "Adjustment of contracts closed", "2"
    DAILY_ADJUSTMENT = "Daily adjustment", "2"
    MISSED_ADJUSTMENT = "Adjustment of days with no price", "2"
    CONVERTED_SWAP = "Converted swap's adjustment", "2(b)"
    GOLD_DELIVERY = "Gold delivered at expiry", "2(c)"
    GOODS_DELIVERY = "Goods delivered at expiry", "2(d)"
    DELIVERED_FUTURE = "Delivered future's adjustment", "2(e)"
    OPTION_DAY_TRADE = "Options day trade", "3(b)"
    PREMIUM = "Option premium", "3(b)"
    EXERCISED_FUTURE = "Exercised future's adjustment", "4(a)"
    AUTOMATIC_EXERCISE = "Automatic exercise", "4(b)"
    GOLD_EXERCISE = "Gold option exercise", "4(c)"
    INDEX_OPTION = "Index option", "5"
    FORWARD_RESULT = "Result of forwards closed", "6"
    OTC_FLOW = "Swap or flexible option", "6"
    MARGIN_DEPOSIT = "Cash margin deposited", "7"
    MARGIN_RETURN = "Cash margin returned", "7"
    MARGIN_SPECIFIED = "Origin of cash margin specified", "7"
    MARGIN_CALL = "Margin call not met", "annex VI"
    MINI_DEPOSIT = "Deposit in the minis' margin account", "8"
    MINI_WITHDRAWAL = "Return from the minis' margin account", "8"
    COUPON = "Interest on collateral", "9"
    AMORTISATION = "Amortisation of collateral", "9"
    REDEMPTION = "Redemption of collateral", "9"
    DIVIDEND = "Dividend on collateral", "9(c)"
    INTEREST_ON_EQUITY = "Interest on equity", "9"
    BROKERAGE = "Brokerage", "10"
    EXCHANGE_FEE = "Exchange fee", "10"
    PERMANENCE_FEE = "Permanence fee", "10"
    CUSTODY_FEE = "Custody fee", "10"
    OTHER_COST = "Operating cost", "10"

    def __init__(self, description: str, item: str) -> None:
        self.description, self.item = description, item


class TaxCase(Enum):
    GOLD_TRANSFER = "Old gold transferred to the new stock", "1"
    FUTURE_CLOSED = "Futures position closed at a loss", "2"
    OLD_GOLD_DELIVERED = "Old gold delivered under a new option", "4(c)"
    MINI_WITHDRAWAL = "Return from the minis' margin account", "8"
    REMITTANCE = "Foreign funds not meant for equities", "11"
    CCI_FUNDING = "Transfer from the CCD to the CCI", "12"
    TAXABLE_DEBIT = "Net debit in the taxable markets", "12"
    COMPLEMENTARY_DEBIT = "Net taxable debit of the complementary map", "12"

    def __init__(self, description: str, item: str) -> None:
        self.description, self.item = description, item


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    flow: Flow
    description: str
    item: str
    row: Row
    section: Section
    amount: Decimal  # a credit is positive
    commodity: str = ""
    series: str = ""
    complementary: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Tax:
    tax_case: TaxCase
    description: str
    item: str
    base: Decimal
    amount: Decimal
    commodity: str = ""


class Postings:
    """Collects one client's lines and taxes of one day, and moves them where the kind of client demands."""

    def __init__(self, client: Client, day: date, law: Law) -> None:
        self.client, self.day, self.law = client, day, law
        self.cci_exists = day >= law.cci_from
        self.pays_cpmf = client.profile is Profile.WITH_CCI
        self.has_cci = self.cci_exists and self.pays_cpmf
        self.only_cci = self.has_cci and client.registration.second_account
        self.lines: list[Line] = []
        self.taxes: list[Tax] = []

    def post(
        self, flow: Flow, row: Row, amount: Decimal, commodity: str = "", series: str = "", *, late: bool = False
    ) -> Decimal:
        """Add a line, unless it comes to less than a cent. Returns the amount posted."""
        if amount := truncate(amount):
            row, items = self._routed(row)
            line = Line(
                flow=flow,
                description=flow.description,
                item=", ".join(dict.fromkeys((flow.item, *items))),
                row=row,
                section=row.section,
                amount=amount,
                commodity=commodity,
                series=series,
                complementary=late,
            )
            self.lines.append(line)
        return amount

    def withhold(self, case: TaxCase, base: Decimal, commodity: str = "") -> None:
        """Investors without a CCI trade at the zero rate. Only what crosses the border is taxed (item 11)."""
        amount = self.law.cpmf_on(base := truncate(base), self.day)
        if amount > 0 and (self.pays_cpmf or case is TaxCase.REMITTANCE):
            words = case.description
            tax = Tax(tax_case=case, description=words, item=case.item, base=base, amount=amount, commodity=commodity)
            self.taxes.append(tax)

    def _routed(self, row: Row) -> tuple[Row, tuple[str, ...]]:
        """The row that a line ends in, and the items beyond its own that put it there."""
        if row.section is Section.MINIS:
            return row, ("8",)
        if self.only_cci and row in _IN_A_SECOND_ACCOUNT:
            return _IN_A_SECOND_ACCOUNT[row], ("13" if self.client.special_operator else "5",)
        if not self.pays_cpmf and row.section is not Section.EXEMPT:
            why = "11" if self.client.profile is Profile.FOREIGN else "12"
            return Row.CCD_CASH_MARGIN if row is Row.CCI_CASH_MARGIN else Row.CCD_ZERO_RATE, (why,)
        return row, ()
