"""CPRs in the SRCA. They settle through another exchange, so no line of the clearing's comes from here (annex VII)."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Annotated

from lastro_guarantees.domain.admission import require_past
from lastro_guarantees.domain.arithmetic import require_positive
from lastro_guarantees.domain.clients import Client, Profile, register, require_active, with_profile
from lastro_guarantees.domain.lines import Account
from lastro_guarantees.domain.market import Law
from lastro_market.bmf import Amount, ClientCode
from lastro_market.errors.guarantees import BmfReason
from lastro_market.formats import alphanumeric
from lastro_market.refusal import Refusal

CprCode = Annotated[str, alphanumeric(1, 20)]


@dataclass(frozen=True, slots=True)
class Enrolment:
    cci_registered: bool
    profile: Profile | None = None


@dataclass(frozen=True, slots=True)
class Custody:
    cpr: CprCode
    acquired_on: date


@dataclass(frozen=True, slots=True)
class Sale:
    cpr: CprCode
    amount: Amount
    buyer: ClientCode = ""  # empty if it is no client of this clearing house


@dataclass(frozen=True, slots=True)
class Redemption:
    cpr: CprCode
    amount: Amount


@dataclass(frozen=True, slots=True)
class CprEvent:
    client: ClientCode
    event: Enrolment | Custody | Sale | Redemption


@dataclass(frozen=True, slots=True)
class Cpr:
    code: str
    holder: str
    acquired_on: date


@dataclass(frozen=True, slots=True, kw_only=True)
class CprCredit:
    number: int
    client: str
    cpr: str
    redeemed: bool  # or else sold
    amount: Decimal
    account: Account
    due_on: date
    credited_on: date | None  # None while it is pending


def enrol(client: Client, enrolment: Enrolment) -> Client:
    """The broker gives a client's profile, and registers the CCI."""
    client = register(client, client.code, with_profile(client.registration, enrolment.profile or client.profile))
    if enrolment.cci_registered and client.profile is not Profile.WITH_CCI:
        raise Refusal(BmfReason.NO_CCI, "cci_registered")
    return replace(client, cci_registered=enrolment.cci_registered)


def take_into_custody(client: Client, custody: Custody, known: Cpr | None, today: date) -> Cpr:
    require_active(client)
    require_past(today, acquired_on=custody.acquired_on)
    if known:
        raise Refusal(BmfReason.CPR_EXISTS, "cpr")
    return Cpr(custody.cpr, client.code, custody.acquired_on)


def require_may_trade(client: Client, today: date, law: Law, field: str) -> None:
    """An investor with a CCI trades only once it is registered."""
    require_active(client, field)
    if today >= law.cci_from and client.profile is Profile.WITH_CCI and not client.cci_registered:
        raise Refusal(BmfReason.CCI_NOT_REGISTERED, field)


def credit(client: Client, cpr: Cpr | None, event: Sale | Redemption, number: int, today: date, law: Law) -> CprCredit:
    """The CCI takes the proceeds of a CPR bought since it exists, and they wait until it is registered."""
    if cpr is None or cpr.holder != client.code:
        raise Refusal(BmfReason.UNKNOWN_CPR, "cpr")
    require_positive(amount=event.amount)
    due = CprCredit(
        number=number,
        client=client.code,
        cpr=cpr.code,
        redeemed=isinstance(event, Redemption),
        amount=event.amount,
        account=Account.CCD if cpr.acquired_on < law.cci_from else Account.CCI,
        due_on=today,
        credited_on=None,
    )
    return release(client, due, today)


def release(client: Client, due: CprCredit, today: date) -> CprCredit:
    """Make a credit if it can be made. An investor without a CCI is always paid in the CCD."""
    account = due.account if client.profile is Profile.WITH_CCI else Account.CCD
    return replace(due, account=account, credited_on=today if account is Account.CCD or client.cci_registered else None)
