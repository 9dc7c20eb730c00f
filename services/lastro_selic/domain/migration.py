"""Repos with one leg in Selic and the other in a clearing house."""

import datetime
from dataclasses import replace

from lastro_market.errors.general import Fault
from lastro_market.errors.selic import SelicReason
from lastro_market.refusal import Refusal, refuse_any
from lastro_market.selic import AccountKind, State
from lastro_selic.domain import commands, orders, repos, trades
from lastro_selic.domain.market import Market
from lastro_selic.domain.operation import (
    Command,
    Migration,
    Operation,
    PreRegistration,
    Repo,
    RepoType,
    Side,
    Terms,
    Trade,
)


def migrate(order: orders.Migrate, market: Market, today: datetime.date) -> Operation:
    """Take over the return of a repo made in a clearing house. Nothing moves until then (SEL1031 manual 2)."""
    trade, repo = _repo_of(order, market, today)
    if repo.return_date < today:
        raise Refusal(SelicReason.RETURN_TOO_EARLY, "repo.return_date", earliest=today)
    return _registered(order, trade, Migration(repo), market, today)


def pre_register(order: orders.PreRegister, market: Market, today: datetime.date) -> Operation:
    """Record the terms on which a clearing house will take the return of one of today's repos."""
    trade, repo = _repo_of(order, market, today)
    if repo.date < today:
        raise Refusal(SelicReason.NO_BACK_DATING, "repo.date")
    seller = market.accounts[trade.seller_account].owner
    commands.check_in_range(order.repo_number, seller, market, "repo_number", sender=order.participant)
    return _registered(order, trade, PreRegistration(repo, order.repo_number), market, today)


def returns_in_clearing(operation: Operation) -> bool:
    return isinstance(operation.terms, Repo) and operation.terms.type is RepoType.RETURN_IN_CLEARING


def following(entry: orders.Entry, registration: Operation | None) -> orders.Entry:
    """The screen has no TpCompr: the number alone says that the repo was pre-registered (SEL1054 manual 6, note 4)."""
    registered, terms = registration and registration.terms, entry.terms
    if (
        isinstance(registered, PreRegistration)
        and isinstance(terms, orders.Repo)
        and terms.type is registered.repo.type
    ):
        return replace(entry, terms=replace(terms, type=RepoType.RETURN_IN_CLEARING))
    return entry


def as_pre_registered(operation: Operation, registration: Operation | None) -> Operation:
    """A pre-registered number is for that repo alone, on the terms registered (SEL1054 manual 6, note 4)."""
    if registration and not registration.has_party(operation.commands[0].participant):
        raise Refusal(SelicReason.NUMBER_USED, "number")
    if not returns_in_clearing(operation):
        if registration:
            raise Refusal(SelicReason.NUMBER_USED, "number", "it is pre-registered for a return in a clearing house")
        return operation
    if registration is None:
        raise Refusal(SelicReason.NOT_PRE_REGISTERED, "number")
    assert isinstance(registration.terms, PreRegistration)
    reason, repo = SelicReason.NOT_AS_PRE_REGISTERED, registration.terms.repo
    agreed = "date", "return_date", "return_price", "return_amount"
    in_trade = trades.differences(reason, "trade", operation.trade, registration.trade)
    refuse_any([*in_trade, *trades.differences(reason, "repo", operation.terms, repo, *agreed)])
    return replace(operation, code="1044" if repo.type is RepoType.FREE_MOVEMENT else "1054")


def check_stands_alone(operation: Operation, chain: list[Operation]) -> None:
    """No association reaches a repo that migrates (SEL1031 manual 3)."""
    associated = len(chain) > 1 or operation.commands[-1].associated
    if associated and any(map(returns_in_clearing, chain)):
        raise Refusal(SelicReason.MIGRATION_STANDS_ALONE, "command.associated")


def _repo_of(order: orders.Migrate, market: Market, today: datetime.date) -> tuple[Trade, Repo]:
    sender = market.participant(order.participant, "participant")
    if not sender.is_clearing_house:
        raise Refusal(SelicReason.NOT_A_CLEARING_HOUSE, "participant")
    commands.check_in_range(order.number, sender.ispb, market, "number")
    if order.repo.type is RepoType.RETURN_IN_CLEARING:
        raise Refusal(Fault.BAD_CONTENT, "repo.type", "expected the type of a 1054 or a 1044")
    trade = trades.trade_of(order.trade, market, today)
    for side, account in ((Side.SELLER, trade.seller_account), (Side.BUYER, trade.buyer_account)):
        if market.accounts[account].kind is AccountKind.INTERMEDIATION:
            raise Refusal(SelicReason.MIGRATION_STANDS_ALONE, side.account_field)
    return trade, repos.repo_of(order.repo, trade, market, today, migrates=True)


def _registered(order: orders.Migrate, trade: Trade, terms: Terms, market: Market, today: datetime.date) -> Operation:
    operation = commands.new_operation(order.number, trade, terms, market, today)
    return replace(operation, commands=(Command(order.participant, Side.SELLER),), state=State.SETTLED)
