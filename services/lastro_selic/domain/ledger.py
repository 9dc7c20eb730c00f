"""Delivery versus payment: what a chain moves, and whether there is enough to move."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

from lastro_market.money import ZERO
from lastro_market.selic import AccountKind
from lastro_selic.domain import returns
from lastro_selic.domain.chains import Chain
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import ClearingTransfer, Operation, Party, PassOn, Repo, RepoReturn

RESERVES = "BRL"  # the asset that ISPBs hold; accounts hold securities
OUTSIDE = "outside"  # the holder that opening balances come from, so that each asset always sums to zero

BalanceOf = Callable[[str, str], Decimal]  # of an asset, by its holder


@dataclass(frozen=True, slots=True)
class Movement:
    """A double entry: one holder is debited what another is credited."""

    asset: str
    source: str
    destination: str
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Payment:
    payer: Party
    payee: Party
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Shortage:
    """An operation cannot settle before its seller's account holds `needed` units."""

    operation: Operation
    needed: int


def delivery_of(operation: Operation) -> Movement | None:
    """A back-dated repo whose return is past has two deliveries, which cancel out."""
    if isinstance(operation.terms, PassOn):
        return None
    if isinstance(operation.terms, Repo) and operation.terms.has_run_its_course(operation.date):
        return None
    trade = operation.trade
    return Movement(trade.security.key, trade.seller_account, trade.buyer_account, Decimal(trade.quantity))


def payment_of(operation: Operation) -> Payment | None:
    """Client 1 pays outside the STR (SEL1054 manual 2.3). A repo whose return is past pays only the difference."""
    amount = operation.trade.amount
    if isinstance(operation.terms, Repo) and operation.terms.has_run_its_course(operation.date):
        amount -= operation.terms.return_amount
    if not amount or operation.side_with(AccountKind.CLIENT1):
        return None
    seller, buyer = operation.seller, operation.buyer
    return Payment(buyer, seller, amount) if amount > 0 else Payment(seller, buyer, -amount)


def transfer_of(operation: Operation) -> Movement | None:
    """What goes through the STR. A clearing house's transfer does even within one account (SEL1023 manual 3.1.4)."""
    if (payment := payment_of(operation)) is None:
        return None
    source, destination = payment.payer.settling_bank, payment.payee.settling_bank
    if source == destination and not isinstance(operation.terms, ClearingTransfer):
        return None
    return Movement(RESERVES, source, destination, payment.amount)


def net(movements: Iterable[Movement | None]) -> dict[tuple[str, str], Decimal]:
    """The change in each balance, by asset and holder."""
    changes: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for movement in filter(None, movements):
        changes[movement.asset, movement.source] -= movement.amount
        changes[movement.asset, movement.destination] += movement.amount
    return changes


def shortages(chain: Chain, balance_of: BalanceOf) -> list[Shortage]:
    """Each seller must cover what it delivers net, and a ring must have someone who can deliver first."""
    deliveries = [(operation, movement) for operation in chain if (movement := delivery_of(operation))]
    changes = net(movement for _, movement in deliveries)
    short, startable = [], set()
    for operation, movement in deliveries:
        key, unlimited = (movement.asset, movement.source), operation.seller.kind is AccountKind.ISSUER
        if unlimited or balance_of(*key) >= movement.amount:
            startable.add(movement.asset)
        if not unlimited and balance_of(*key) + changes[key] < 0:
            short.append(Shortage(operation, int(-changes[key])))
    stuck = (operation for operation, movement in deliveries if movement.asset not in startable)
    return short or [Shortage(operation, operation.trade.quantity) for operation in stuck]


def held_back(chain: Chain, balance_of: BalanceOf, owed_of: BalanceOf) -> list[Shortage]:
    """An account parts for good only with what it will not need for the returns that Selic makes by itself.

    Those are of 1054s, which have no free movement (SEL1031 manual 1), and they cannot be put off (SEL1054 manual 3).
    `owed_of` gives what an account owes them net. Their own deliveries change that as much as the balance.
    """
    short = []
    for operation in chain:
        delivery = delivery_of(operation)
        if delivery is None or returns.leaves_a_return(operation) or _is_or_undoes_automatic(operation):
            continue
        key = delivery.asset, delivery.source
        if (owed := owed_of(*key)) > 0 or len(chain) > 1:
            automatic = net(delivery_of(one) for one in chain if _is_or_undoes_automatic(one))[key]
            change = net(map(delivery_of, chain))[key]
            if owed + automatic > 0 and balance_of(*key) + change < owed + automatic:
                short.append(Shortage(operation, max(int(-change), 0)))
    return short


def _is_or_undoes_automatic(operation: Operation) -> bool:
    if isinstance(operation.terms, RepoReturn):
        return returns.is_automatic(operation.trade, operation.terms.return_date or operation.date)
    return bool(operation.repo and returns.is_automatic(operation.trade, operation.repo.return_date))


def overdraws(chain: Chain, balance_of: BalanceOf, market: Market) -> bool:
    """Whether the chain's net cash is more than some bank's reserves."""
    changes = net(map(transfer_of, chain)).items()
    return any(balance_of(*key) + change < 0 and not market.has_no_cash_limit(key[1]) for key, change in changes)


def limits_drawn(chain: Chain) -> dict[tuple[str, str], Decimal]:
    """What each settling bank pays net for each non-settling participant."""
    drawn: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
    for payment in filter(None, map(payment_of, chain)):
        for party, amount in ((payment.payer, payment.amount), (payment.payee, -payment.amount)):
            if not party.settles:
                drawn[party.settling_bank, party.participant] += amount
    return {pair: amount for pair, amount in drawn.items() if amount > 0}
