"""Selic's reference data: who takes part, their accounts, and the securities."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from lastro_market import calendar
from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.hours import Schedule
from lastro_market.refusal import Refusal
from lastro_market.selic import AccountKind
from lastro_selic.domain import orders
from lastro_selic.domain.operation import Party, SecurityId, ledger_name


@dataclass(frozen=True, slots=True)
class Participant:
    ispb: str
    settling_bank: str  # its own ISPB, unless it is non-settling
    settles_for_others: bool = False
    is_clearing_house: bool = False
    is_finance_or_leasing: bool = False
    numbers: range | None = None

    @property
    def settles(self) -> bool:
        return self.settling_bank == self.ispb


@dataclass(frozen=True, slots=True)
class Account:
    number: str
    owner: str
    kind: AccountKind
    depositor: str | None = None

    def serves(self, participant: str) -> bool:
        return self.depositor in (None, participant)


@dataclass(frozen=True, slots=True)
class Security:
    id: SecurityId
    redemption_price: Decimal
    demab_price: Decimal | None = None
    coupons: tuple[tuple[datetime.date, Decimal], ...] = ()
    amortisations: tuple[tuple[datetime.date, Decimal], ...] = ()

    @property
    def redemption_date(self) -> datetime.date:
        return calendar.on_or_after(self.id.maturity)

    @property
    def repo_return_price(self) -> Decimal:
        """The Demab's, and otherwise all that the redemption day pays, since the return comes before any of it."""
        payments, day = (*self.coupons, *self.amortisations), self.redemption_date
        last = (price for date, price in payments if calendar.on_or_after(date) == day)
        return self.demab_price or sum(last, self.redemption_price)


class Market:
    """Each look-up refuses on the field that it is given."""

    def __init__(
        self,
        participants: Iterable[Participant],
        accounts: Iterable[Account],
        securities: Iterable[Security],
        treasury: str,
        central_bank: str,
        str_hours: Schedule | None = None,
    ) -> None:
        self.participants = {participant.ispb: participant for participant in participants}
        self.accounts = {account.number: account for account in sorted(accounts, key=lambda one: one.number)}
        self.securities = {security.id.key: security for security in securities}
        self.treasury, self.central_bank, self.str_hours = treasury, central_bank, str_hours
        self._by_isin = {security.id.isin: security for security in self.securities.values()}
        self.ranges = [participant.numbers for participant in self.participants.values() if participant.numbers]
        self._parties: dict[str, Party] = {}
        self._by_owner: dict[str, list[Account]] = {}
        for account in self.accounts.values():
            self._by_owner.setdefault(account.owner, []).append(account)
        self.issuer = next((one for one in self.accounts.values() if one.kind is AccountKind.ISSUER), None)

    def participant(self, ispb_or_account: str, field: str) -> Participant:
        account = self.accounts.get(ispb_or_account)
        if (participant := self.participants.get(account.owner if account else ispb_or_account)) is None:
            raise Refusal(SelicReason.UNKNOWN_PARTICIPANT, field)
        return participant

    def settling_bank(self, ispb_or_account: str, field: str, served: Participant | None = None) -> Participant:
        """A bank that may settle for others, or the one that the world gives to the participant served."""
        bank = self.participant(ispb_or_account, field)
        if not bank.settles_for_others and not (served and served.settling_bank == bank.ispb):
            raise Refusal(SelicReason.NOT_A_SETTLING_BANK, field)
        return bank

    def account(self, number: str, field: str) -> Account:
        if (account := self.accounts.get(number)) is None:
            raise Refusal(SelicReason.UNKNOWN_ACCOUNT, field)
        return account

    def account_of(self, participant: str, number: str, field: str) -> Account:
        if (account := self.account(number, field)).owner != participant:
            raise Refusal(SelicReason.NOT_THE_OWNER, field)
        return account

    def accounts_of(self, owner: str, kind: AccountKind | None = None) -> list[Account]:
        return [account for account in self._by_owner.get(owner, ()) if kind in (None, account.kind)]

    def party(self, number: str) -> Party:
        """An account's side of an operation, with its owner's default settling bank."""
        if number not in self._parties:
            account = self.accounts[number]
            self._parties[number] = Party(account.owner, self.participants[account.owner].settling_bank, account.kind)
        return self._parties[number]

    def security(self, named: orders.SecurityId, field: str) -> Security:
        """Every name that is given must be that of the same security."""
        if named.isin:
            found = self._by_isin.get(named.isin)
            if not found or named.code not in (None, found.id.code) or named.maturity not in (None, found.id.maturity):
                raise Refusal(SelicReason.UNKNOWN_SECURITY, f"{field}.isin")
            return found
        if not named.code or not named.maturity:
            missing = "maturity" if named.code else "code"
            raise Refusal(Fault.MISSING_FIELD, f"{field}.{missing}", "give a code and a maturity, or an ISIN")
        if found := self.securities.get(ledger_name(named.code, named.maturity)):
            return found
        known_code = any(security.id.code == named.code for security in self.securities.values())
        raise Refusal(SelicReason.UNKNOWN_SECURITY, f"{field}.{'maturity' if known_code else 'code'}")

    def outstanding(self, named: orders.SecurityId, field: str, today: datetime.date) -> Security:
        """A security that can still move. Redemption takes place at its day's opening."""
        security = self.security(named, field)
        if security.id.maturity <= today:
            raise Refusal(SelicReason.REDEEMED, f"{field}.{'maturity' if named.maturity else 'isin'}")
        return security

    def has_no_cash_limit(self, ispb: str) -> bool:
        return ispb in (self.treasury, self.central_bank)
