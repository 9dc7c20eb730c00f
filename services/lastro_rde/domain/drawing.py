"""What a settlement draws from its RDE (Câmbio manual II.2.3).

Any bank may name any RDE, so a refusal does not say what the registration holds.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from lastro_market.errors.cambio import Reason
from lastro_market.errors.rde import RdeReason
from lastro_market.formats import Currency
from lastro_market.fx import RdeEvent, RdeNumber, RdeSettlementType, Settlement, Side, TwoDigits
from lastro_market.money import ZERO
from lastro_market.refusal import Refusal, Violation, refuse_any, violation
from lastro_rde.domain.registration import AllowanceKind, Draw, Registration, RegistrationKind

NEW_MONEY = "0000"  # the event type of an inflow, which is not registered beforehand

# Table II.13: for each nature group, the modalities that it may settle against and the event types that it names.
PURCHASES_UNDER_A_ROF = {
    "90": (re.compile("2..1|3..1|41.1"), (NEW_MONEY,)),
    "46": (re.compile("2..."), (NEW_MONEY,)),
    "52": (re.compile("2..."), (NEW_MONEY,)),
    "47": (re.compile("2..."), ("6241", "6246")),
    "49": (re.compile("...."), ("5500", "5501")),
}
_SHORTFALLS = {
    AllowanceKind.INFLOW: RdeReason.EXCEEDS_INFLOW,
    AllowanceKind.FUNDS: RdeReason.EXCEEDS_FUNDS,
    AllowanceKind.INSTALMENT: RdeReason.EXCEEDS_INSTALMENTS,
    AllowanceKind.AUTHORISATION: RdeReason.EXCEEDS_AUTHORISATIONS,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Claim:
    rde: RdeNumber
    side: Side
    currency: Currency
    group: TwoDigits
    settlement: Settlement
    automatic: bool = False


def needs_parity(registration: Registration, claim: Claim) -> bool:
    """Only under a ROF may the bank state the amount in the RDE's currency (RCAM0009)."""
    return registration.kind is not RegistrationKind.ROF and registration.currency != claim.currency


def draws_for(registration: Registration, claim: Claim, parity: Fraction | None = None) -> tuple[Draw, ...]:
    """`parity` is the units of the RDE's currency for one of the claim's, where `needs_parity` says so."""
    if claim.settlement.amount <= 0:
        raise Refusal(Reason.NOT_POSITIVE, field="settlement.amount")
    if registration.kind is not RegistrationKind.ROF:
        return _under_an_investment(registration, claim, parity)
    _check_currency(registration, claim)
    if claim.side is Side.PURCHASE:
        return _purchase_under_a_rof(registration, claim)
    return _sale_under_a_rof(registration, claim)


def _under_an_investment(registration: Registration, claim: Claim, parity: Fraction | None) -> tuple[Draw, ...]:
    """A sale gives type 2 and nothing else. The manual asks nothing of a purchase."""
    if claim.side is Side.SALE or claim.settlement.rde_type:
        _require_type(claim, RdeSettlementType.SELECTION)
    if claim.settlement.rde_event:
        raise Refusal(RdeReason.EVENT_NOT_ALLOWED, field="settlement.rde_event")
    if claim.settlement.rde_amount is not None:
        raise Refusal(RdeReason.RDE_AMOUNT_NOT_ALLOWED, field="settlement.rde_amount")
    kind = AllowanceKind.FUNDS if claim.side is Side.SALE else AllowanceKind.INFLOW
    if not needs_parity(registration, claim):
        return _select(registration, claim, kind)
    if parity is None:
        raise Refusal(RdeReason.NO_PARITY, field="settlement.amount", before=claim.settlement.event_date)
    cents = math.ceil(Fraction(claim.settlement.amount) * parity * 100)  # up, so that nothing leaves undrawn
    return _select(registration, claim, kind, Decimal(f"{cents}E-2"))


def _check_currency(rof: Registration, claim: Claim) -> None:
    """Only a bank can state an amount's equivalent in the ROF's currency."""
    if rof.currency != claim.currency and claim.automatic:
        raise Refusal(RdeReason.NOT_THE_ROFS_CURRENCY, field="rde")
    if rof.currency == claim.currency and claim.settlement.rde_amount not in (None, claim.settlement.amount):
        raise Refusal(RdeReason.WRONG_RDE_AMOUNT, field="settlement.rde_amount")


def _purchase_under_a_rof(rof: Registration, claim: Claim) -> tuple[Draw, ...]:
    _require_type(claim, RdeSettlementType.EVENT)
    modalities, event_types = PURCHASES_UNDER_A_ROF.get(claim.group, (None, ()))
    if not modalities or not modalities.fullmatch(rof.modality or ""):
        raise Refusal(RdeReason.GROUP_NOT_FOR_MODALITY, field="group", group=claim.group)
    if claim.automatic and NEW_MONEY in event_types:  # the one event that follows from the settlement itself
        return _select(rof, claim, AllowanceKind.INFLOW)
    event = _required_event(claim)
    if event.type not in event_types:
        raise Refusal(RdeReason.WRONG_EVENT_TYPE, "settlement.rde_event.type", expected=" or ".join(event_types))
    if event.type != NEW_MONEY:
        return (_registered_event(rof, claim, event), *_select(rof, claim, AllowanceKind.INFLOW))
    refuse_any(_new_money_violations(rof, claim, event))
    return _select(rof, claim, AllowanceKind.INFLOW)


def _new_money_violations(rof: Registration, claim: Claim, event: RdeEvent) -> Iterator[Violation]:
    settlement = claim.settlement
    if event.date != settlement.event_date:
        yield violation(RdeReason.WRONG_EVENT_DATE, "settlement.rde_event.date", expected=settlement.event_date)
    # In another currency the equivalent is the bank's to state.
    if rof.currency == claim.currency and event.amount != settlement.amount:
        yield violation(RdeReason.WRONG_EVENT_AMOUNT, "settlement.rde_event.amount", expected=settlement.amount)


def _sale_under_a_rof(rof: Registration, claim: Claim) -> tuple[Draw, ...]:
    _require_type(claim, *RdeSettlementType)
    if claim.settlement.rde_type is RdeSettlementType.EVENT:
        return (_registered_event(rof, claim, _required_event(claim)),)
    authorised = claim.settlement.rde_type is RdeSettlementType.AUTHORISATION
    return _select(rof, claim, AllowanceKind.AUTHORISATION if authorised else AllowanceKind.INSTALMENT)


def _require_type(claim: Claim, *allowed: RdeSettlementType) -> None:
    given = claim.settlement.rde_type
    if given not in allowed and not claim.automatic:
        reason = RdeReason.WRONG_TYPE if given else RdeReason.TYPE_REQUIRED
        raise Refusal(reason, "settlement.rde_type", expected=" or ".join(str(one.value) for one in allowed))


def _required_event(claim: Claim) -> RdeEvent:
    if claim.settlement.rde_event is None:
        raise Refusal(RdeReason.EVENT_REQUIRED, field="settlement.rde_type")
    return claim.settlement.rde_event


def _registered_event(rof: Registration, claim: Claim, event: RdeEvent) -> Draw:
    """Use up the ROF's event of this type, date and amount."""
    matches = list(enumerate(rof.allowances))
    for name, attribute in (("type", "event_type"), ("date", "date"), ("amount", "amount")):
        matches = [(index, one) for index, one in matches if getattr(one, attribute) == getattr(event, name)]
        if not matches:
            raise Refusal(RdeReason.UNKNOWN_EVENT, field=f"settlement.rde_event.{name}")
    unused = [index for index, one in matches if one.left]
    if not unused:
        raise Refusal(RdeReason.EVENT_USED, field="settlement.rde_event")
    if rof.currency == claim.currency and claim.settlement.amount > event.amount:
        raise Refusal(RdeReason.EXCEEDS_EVENT, field="settlement.amount", event_amount=event.amount)
    return Draw(unused[0], event.amount)


def _select(
    registration: Registration, claim: Claim, kind: AllowanceKind, converted: Decimal | None = None
) -> tuple[Draw, ...]:
    """Draw the amount from the allowances of a kind that are due, oldest first, the last of them in part."""
    settlement = claim.settlement
    stated = settlement.rde_amount or (settlement.rde_event.amount if settlement.rde_event else None)
    wanted = settlement.amount if registration.currency == claim.currency else converted or stated
    if not wanted:
        raise Refusal(RdeReason.RDE_AMOUNT_REQUIRED, field="settlement.amount")
    due = sorted(
        (one.date or date.min, index, one.left)
        for index, one in enumerate(registration.allowances)
        if one.kind is kind and one.left and (one.date or date.min) <= settlement.event_date
    )
    if wanted > sum((left for _, _, left in due), ZERO):
        raise Refusal(_SHORTFALLS[kind], field="settlement.amount")
    draws = []
    for _, index, left in due:
        if taken := min(wanted, left):
            draws.append(Draw(index, taken))
            wanted -= taken
    return tuple(draws)
