"""Federal bonds as collateral (annex VI). They are held in Selic, so each move is planned here and made there."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Annotated

from lastro_guarantees.domain.arithmetic import exactly, require_positive
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.collateral import origin_of, share_of, withdraw
from lastro_guarantees.domain.holdings import Asset, AssetType, Collateral, Holding, Split
from lastro_guarantees.domain.lines import Postings
from lastro_guarantees.domain.orders import Deposit, Withdrawal
from lastro_market.bmf import ClientCode
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.formats import BondPrice, Text
from lastro_market.refusal import Refusal
from lastro_market.selic import LARGEST_QUANTITY, SECURITY_CODE, AccountNumber

_Security = Annotated[str, SECURITY_CODE]
_Control = Annotated[str, Text(20)]


@dataclass(frozen=True, slots=True)
class Offer:
    client: ClientCode
    security: _Security
    maturity: date
    quantity: int
    reference: _Control = ""


@dataclass(frozen=True, slots=True)
class Delivery:
    acceptance: _Control
    account: AccountNumber
    guarantee_account: AccountNumber
    reference: _Control = ""
    price: BondPrice | None = None
    ccd: int = 0
    cci: int = 0


@dataclass(frozen=True, slots=True)
class Recall:
    client: ClientCode
    security: _Security
    quantity: int
    account: AccountNumber
    guarantee_account: AccountNumber
    maturity: date | None = None
    least: int = 0
    ccd: int = 0
    cci: int = 0


@dataclass(frozen=True, slots=True)
class Acceptance:
    control: str
    given_on: date
    bank: str
    reference: str
    client: str
    security: str
    maturity: date
    quantity: int
    used: bool = False


@dataclass(frozen=True, slots=True)
class Move:
    """A change in a client's holding of a bond: positive for a deposit, negative for a withdrawal."""

    asset: Asset
    split: Split
    price: Decimal


def bond(security: str, maturity: date | None) -> Asset:
    return Asset(AssetType.FEDERAL_BOND, security, maturity)


def check_offer(offer: Offer, face_values: Mapping[Asset, Decimal], today: date) -> None:
    _require_counts(quantity=offer.quantity)
    require_positive(quantity=offer.quantity)
    if bond(offer.security, offer.maturity) not in face_values or offer.maturity <= today:
        raise Refusal(BmfReason.UNKNOWN_BOND, "security")


def require_custodian(client: Client, collateral: Collateral, bank: str, guarantee_account: str = "") -> None:
    """A client's bonds come from one bank and stay in one guarantee account, so no other bank can take them out."""
    if {client.bank, collateral.bank} - {"", bank}:
        raise Refusal(BmfReason.NOT_THE_CUSTODIAN, "client")
    if guarantee_account and collateral.guarantee_account not in ("", guarantee_account):
        raise Refusal(Fault.BAD_CONTENT, "guarantee_account", f"the client's is {collateral.guarantee_account}")


def redeem_acceptance(acceptance: Acceptance | None, bank: str, delivery: Delivery, today: date) -> Acceptance:
    """An acceptance is good for one deposit, by the bank that asked for it, on the day that it was given."""
    if acceptance is None or (acceptance.bank, acceptance.given_on) != (bank, today):
        raise Refusal(BmfReason.UNKNOWN_ACCEPTANCE, "acceptance")
    if delivery.reference not in ("", acceptance.reference):
        raise Refusal(BmfReason.UNKNOWN_ACCEPTANCE, "reference")
    if acceptance.used:
        raise Refusal(BmfReason.ACCEPTANCE_USED, "acceptance")
    return replace(acceptance, used=True)


def plan_deposit(
    postings: Postings, collateral: Collateral, acceptance: Acceptance, delivery: Delivery, face_value: Decimal
) -> Move:
    """The messages have no tag for the account, so what they bring is unspecified.

    Their price is that of acquisition (annex VI(a)), so it values only a bond that the client does not hold yet.
    """
    _require_counts(ccd=delivery.ccd, cci=delivery.cci)
    holding = collateral.holding(bond(acceptance.security, acceptance.maturity))
    order = Deposit(holding.asset, Decimal(acceptance.quantity), Decimal(delivery.ccd), Decimal(delivery.cci))
    price = holding.price if holding.quantity else delivery.price or face_value
    return Move(holding.asset, origin_of(postings, order), price)


@exactly()
def plan_withdrawal(postings: Postings, collateral: Collateral, recall: Recall) -> Move:
    """As many as were asked for or, if the bank will take fewer, as many as the margin can spare."""
    _require_counts(quantity=recall.quantity, least=recall.least, ccd=recall.ccd, cci=recall.cci)
    if recall.least > recall.quantity:
        raise Refusal(Fault.BAD_CONTENT, "least", "it exceeds the quantity")
    holding = _recalled(collateral, recall)
    spare = min(holding.quantity, collateral.surplus // holding.price) if holding.price else holding.quantity
    quantity = max(recall.least or recall.quantity, min(recall.quantity, int(spare)))
    order = Withdrawal(holding.asset, Decimal(quantity), Decimal(recall.ccd), Decimal(recall.cci))
    withdraw(postings, collateral, order, Split())
    return Move(holding.asset, -share_of(postings, holding, order), holding.price)


def moved(collateral: Collateral, move: Move, on: date, *, reversal: bool = False) -> Collateral:
    """Each deposit and each withdrawal waits to be specified (annex VI(b)). A reversal cancels the one it undoes."""
    holding = collateral.holding(move.asset)
    holding = holding if holding.quantity else replace(holding, price=move.price)
    return collateral.with_holding(holding.plus(move.split, on, netted=reversal))


def held_before(collateral: Collateral, asset: Asset, later: Iterable[Move]) -> Holding:
    """The holding as it was when Selic paid on it, before the moves that came later."""
    holding = collateral.holding(asset)
    for move in later:
        holding = holding.plus(-move.split, date.min)
    return holding


def _recalled(collateral: Collateral, recall: Recall) -> Holding:
    found = [
        holding
        for holding in collateral.holdings
        if holding.asset == bond(recall.security, recall.maturity or holding.asset.maturity)
    ]
    if len(found) > 1:
        raise Refusal(Fault.BAD_CONTENT, "security", "the client holds several maturities of it, so give one")
    if not found:
        raise Refusal(BmfReason.NOT_HELD, "security")
    return found[0]


def _require_counts(**counts: int) -> None:
    for field, count in counts.items():
        if not 0 <= count <= LARGEST_QUANTITY:
            raise Refusal(Fault.BAD_CONTENT, field, f"expected 0 to {LARGEST_QUANTITY}")
