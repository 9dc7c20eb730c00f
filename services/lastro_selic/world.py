"""Selic's reference data and opening balances, from the world file."""

from datetime import date
from decimal import Decimal

from lastro_market.participants import CENTRAL_BANK, Role
from lastro_runtime.storage import Transaction
from lastro_selic.books import Books
from lastro_selic.domain.auctions import Award
from lastro_selic.domain.ledger import OUTSIDE, RESERVES, Movement
from lastro_selic.domain.limits import Limit
from lastro_selic.domain.market import Account, Market, Participant, Security
from lastro_selic.domain.operation import SecurityId
from lastro_selic.store import AWARDS, BALANCES, LIMITS
from lastro_world import World
from lastro_world.tables import network
from lastro_world.tables import selic as tables

_TREASURY = "00394460"  # pays coupons and redemptions in a world that gives no one the role
_BEFORE_ANY_DAY = date(1900, 1, 1)  # so that a query for a day before the first finds the opening balances


def market_of(world: World) -> Market:
    profiles = {row.ispb: row for row in world.rows(tables.SelicProfile)}
    return Market(
        participants=[_participant(row, profiles.get(row.ispb)) for row in world.rows(network.Participant)],
        accounts=[Account(row.number, row.owner, row.kind, row.depositor) for row in world.rows(tables.Account)],
        securities=map(_security, world.rows(tables.Security)),
        treasury=min(network.with_role(world, Role.TREASURY), default=_TREASURY),
        central_bank=min(network.with_role(world, Role.CENTRAL_BANK), default=CENTRAL_BANK),
    )


def seed(tx: Transaction, world: World) -> None:
    holdings = [movement for account in world.rows(tables.Account) for movement in opening_holdings(account)]
    open_entries(Books(tx, market_of(world), _BEFORE_ANY_DAY), world, holdings)


def opening_holdings(account: tables.Account, before: tables.Account | None = None) -> list[Movement]:
    """Those that the account's entry did not list before."""
    listed = before.openings() if before else ()
    return [
        Movement(SecurityId(held.security, held.maturity).key, OUTSIDE, account.number, Decimal(held.quantity))
        for held in account.holdings
        if held.quantity and (held.security, held.maturity) not in listed
    ]


def open_entries(books: Books, new: World, holdings: list[Movement]) -> None:
    tx, participants = books.tx, new.rows(network.Participant)
    openings = [Movement(RESERVES, OUTSIDE, row.ispb, row.reserves) for row in participants if row.reserves] + holdings
    tx.prefetch(BALANCES.need((movement.asset, movement.destination)) for movement in openings)
    for movement in openings:
        books.post(movement)
    for won in new.rows(tables.AuctionAward):
        tx.put(
            AWARDS, Award(won.proposal, won.winner, SecurityId(won.security, won.maturity).key, won.price, won.quantity)
        )
    for limit in new.rows(tables.SettlementLimit):
        if not tx.get(LIMITS, (limit.settling_bank, limit.non_settling)):  # one set by SEL1095 is never reset
            tx.put(LIMITS, Limit(limit.settling_bank, limit.non_settling, _BEFORE_ANY_DAY, standing=limit.amount))


def _participant(row: network.Participant, profile: tables.SelicProfile | None) -> Participant:
    profile = profile or tables.SelicProfile(ispb=row.ispb)
    numbers = profile.operation_numbers
    return Participant(
        ispb=row.ispb,
        settling_bank=profile.settling_bank or row.ispb,
        is_clearing_house=Role.CLEARING_HOUSE in row.roles,
        is_finance_or_leasing=profile.category is not None,
        numbers=range(numbers.first, numbers.last + 1) if numbers else None,
    )


def _security(row: tables.Security) -> Security:
    return Security(
        SecurityId(row.code, row.maturity, row.isin),
        row.redemption_price,
        repo_return_price=row.repo_return_price or row.redemption_price,
        coupons=tuple((coupon.date, coupon.price) for coupon in row.coupons),
    )
