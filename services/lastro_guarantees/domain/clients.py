"""A client: one combination of clearing member, broker and account (item 12)."""

from dataclasses import dataclass, replace
from datetime import date
from enum import Enum, auto
from typing import Annotated

from lastro_market.bmf import ClientCode, parts_of
from lastro_market.errors.guarantees import BmfReason
from lastro_market.formats import Text, digits
from lastro_market.refusal import Refusal

CODES_A_PART = 10**6


class Profile(Enum):
    WITH_CCI = auto()  # individuals and non-financial companies
    WITHOUT_CCI = auto()  # funds, clubs and financial institutions
    FOREIGN = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class Registration:
    """What the account files say of a client (annexes IV and V)."""

    name: Annotated[str, Text(200)]
    short_name: Annotated[str, Text(15)] = ""
    person_type: Annotated[str, Text(1)] = ""
    document: Annotated[str, digits(1, 19)] = ""
    street_type: Annotated[str, Text(10)] = ""
    street: Annotated[str, Text(60)] = ""
    address_complement: Annotated[str, Text(15)] = ""
    street_number: Annotated[str, Text(6)] = ""
    district: Annotated[str, Text(20)] = ""
    city: Annotated[str, Text(20)] = ""
    state: Annotated[str, Text(2)] = ""
    country: Annotated[str, Text(15)] = ""
    postcode: Annotated[str, digits(1, 8)] = ""
    excluded: bool = False
    effective_partner: bool = False
    institutional: bool = False
    foreign: bool = False
    pld_linked: bool = False
    activity: Annotated[str, digits(1, 5)] = ""
    founded_on: date | None = None
    country_code: Annotated[str, digits(1, 5)] = ""
    second_account: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Client:
    code: ClientCode
    registration: Registration
    special_operator: bool = False
    mini_model: int = 1
    arbitrageur: bool = False
    cci_registered: bool = False
    bank: str = ""  # the ISPB that moves its federal bonds

    @property
    def rank(self) -> int:
        return rank_of(self.code)

    @property
    def profile(self) -> Profile:
        """Foreign and institutional investors have no CCI (item 11, annex VII)."""
        if self.registration.foreign:
            return Profile.FOREIGN
        return Profile.WITHOUT_CCI if self.registration.institutional else Profile.WITH_CCI


def rank_of(code: str) -> int:
    """A number that orders clients by member, broker and account."""
    member, broker, account = parts_of(code)
    return (member * CODES_A_PART + broker) * CODES_A_PART + account


def with_profile(registration: Registration, profile: Profile) -> Registration:
    return replace(registration, foreign=profile is Profile.FOREIGN, institutional=profile is Profile.WITHOUT_CCI)


def register(known: Client | None, code: str, registration: Registration) -> Client:
    """Open an account, or replace what the account files say of it. Only a client with a CCI has a second (item 2)."""
    client = replace(known, registration=registration) if known else Client(code=code, registration=registration)
    if registration.second_account and client.profile is not Profile.WITH_CCI:
        raise Refusal(BmfReason.NO_CCI, "registration.second_account")
    return client


def require_active(client: Client, field: str = "client") -> None:
    if client.registration.excluded:
        raise Refusal(BmfReason.CLIENT_EXCLUDED, field)
