"""Selic's reference data and opening balances, from the world file."""

from datetime import date
from decimal import Decimal

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_market.hours import System
from lastro_market.participants import CENTRAL_BANK, Role
from lastro_runtime.duties.time_of_day import start_clock
from lastro_runtime.rpc.mapping import to_proto
from lastro_runtime.storage import Transaction
from lastro_selic import winners
from lastro_selic.books import Books
from lastro_selic.day import Day
from lastro_selic.domain import auctions, orders, trades
from lastro_selic.domain.auctions import Award
from lastro_selic.domain.ledger import OUTSIDE, RESERVES, Movement
from lastro_selic.domain.limits import Limit
from lastro_selic.domain.market import Account, Market, Participant, Security
from lastro_selic.domain.operation import SecurityId, Trade
from lastro_selic.domain.returns import Commitment
from lastro_selic.store import AWARDS, BALANCES, COMMITMENTS, LIMITS, OPERATIONS
from lastro_world import World
from lastro_world.tables import network
from lastro_world.tables import selic as tables
from lastro_world.tables.hours import schedules_of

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
        str_hours=schedules_of(world).get(System.STR),
    )


def seed(tx: Transaction, world: World) -> None:
    """The world is as the eve of the first day closed, and that day opens like any other."""
    holdings = [movement for account in world.rows(tables.Account) for movement in opening_holdings(account)]
    market = market_of(world)
    start_clock(tx, schedules_of(world).values())
    open_entries(Books(tx, market, _BEFORE_ANY_DAY), world, holdings)
    Day(market).open(tx)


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
        _award(books, won)
    for repo in new.rows(tables.Repo):
        if not is_return_number_taken(tx, repo.number):
            books.take_return_number(repo.number)
            books.change_commitment(None, _commitment(repo, books.market))
    for limit in new.rows(tables.SettlementLimit):
        if not tx.get(LIMITS, (limit.settling_bank, limit.non_settling)):  # one set by SEL1095 is never reset
            tx.put(LIMITS, Limit(limit.settling_bank, limit.non_settling, _BEFORE_ANY_DAY, standing=limit.amount))


def is_return_number_taken(tx: Transaction, number: int) -> bool:
    return bool(tx.get(COMMITMENTS, number) or tx.get(OPERATIONS, (tx.today, number)))


def _award(books: Books, won: tables.AuctionAward) -> None:
    """Its winner is told, unless the world lacks the accounts in which to settle it."""
    tx, security = books.tx, _id_of(won, books.market)
    terms = won.price, won.quantity, won.returns, won.return_price, won.winner_sells
    tx.put(AWARDS, award := Award(won.proposal, won.winner, security.key, *terms))
    seller, buyer = auctions.default_accounts(won.winner, award.side, books.market, is_repo=bool(won.returns))
    if seller and buyer and won.quantity and not won.already_told:
        trade = Trade(seller, buyer, security, won.price, won.quantity, trades.value_of(won.price, won.quantity))
        event = pb.ProposalWon(
            date=str(tx.today),
            proposal=won.proposal,
            winner=won.winner,
            type=pb.AUCTION_TYPE_CENTRAL_BANK if won.returns else pb.AUCTION_TYPE_TREASURY,
            notice=won.notice or 1,
            trade=to_proto(pb.Trade, trade),
        )
        if won.already_told is None and books.today == _BEFORE_ANY_DAY:  # so a new system's outboxes begin empty
            winners.tell_later(tx, event)
        else:
            tx.publish(event)


def _commitment(repo: tables.Repo, market: Market) -> Commitment:
    amount = trades.value_of(repo.return_price, repo.quantity)
    back = Trade(repo.buyer, repo.seller, _id_of(repo, market), repo.return_price, repo.quantity, amount)
    return Commitment(repo.number, repo.date, repo.returns, back)


def _id_of(row: tables.AuctionAward | tables.Repo, market: Market) -> SecurityId:
    return market.security(orders.SecurityId(row.security, row.maturity), "security").id


def _participant(row: network.Participant, profile: tables.SelicProfile | None) -> Participant:
    profile = profile or tables.SelicProfile(ispb=row.ispb)
    numbers = profile.operation_numbers
    return Participant(
        ispb=row.ispb,
        settling_bank=profile.settling_bank or row.ispb,
        settles_for_others=tables.settles_for_others(row) and not profile.settling_bank,
        is_clearing_house=Role.CLEARING_HOUSE in row.roles,
        is_finance_or_leasing=profile.category is not None,
        numbers=range(numbers.first, numbers.last + 1) if numbers else None,
    )


def _security(row: tables.Security) -> Security:
    return Security(
        SecurityId(row.code, row.maturity, row.isin),
        row.redemption_price,
        demab_price=row.repo_return_price,
        coupons=tuple((coupon.date, coupon.price) for coupon in row.coupons),
        amortisations=tuple((amortisation.date, amortisation.price) for amortisation in row.amortisations),
    )
