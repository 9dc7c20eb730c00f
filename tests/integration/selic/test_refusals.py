"""What a refusal says, and on which field."""

import re
from dataclasses import replace

import pytest

from lastro.api.selic.v1 import chains_pb2, collateral_pb2, custody_pb2, limits_pb2, operations_pb2
from lastro_market.errors.selic import SelicReason as Reason
from lastro_market.refusal import Refusal
from lastro_selic import entry
from lastro_selic.domain import orders
from lastro_selic.domain.operation import Auction, AuctionType, PassOn, Rediscount, Repayment, RepoReturn, RepoType
from tests.support.refusals import refused
from tests.support.selic import (
    BUYER,
    CLEARING,
    FRIDAY,
    ISIN,
    ISSUER,
    NEAR,
    RANGED,
    REDISCOUNT,
    SELLER,
    TODAY,
    WEDNESDAY,
    YESTERDAY,
    A,
    B,
    C,
    repo,
    trade,
)


def refusal_of(bench, *arguments):
    with pytest.raises(Refusal) as caught:
        bench.enter(*arguments)
    return caught.value


def test_a_stranger_is_refused_as_if_what_it_names_did_not_exist(bench):
    lent = bench.settled(1, trade(), repo(FRIDAY)).return_number
    rediscounted = bench.enter(2, SELLER, trade(A.own, REDISCOUNT), Rediscount(FRIDAY)).return_number
    attempts = [
        (lent, lambda n: (n, SELLER, trade(C.own, A.own), RepoReturn(YESTERDAY))),
        (lent, lambda n: (n, BUYER, trade(B.own, C.own), RepoReturn(TODAY))),
        (lent, lambda n: (9, SELLER, trade(C.own, A.own, 2000), RepoReturn(TODAY, None, n, WEDNESDAY))),
        (lent, lambda n: (9, SELLER, trade(C.own, B.own), PassOn(n))),
        (rediscounted, lambda n: (n, BUYER, trade(REDISCOUNT, C.own), Repayment(TODAY, WEDNESDAY))),
        (A.n, lambda n: (9, BUYER, trade(ISSUER, C.own, price="1"), Auction(AuctionType.TREASURY, n))),
    ]

    for number, attempt in attempts:
        assert refusal_of(bench, *attempt(number)).violations == refusal_of(bench, *attempt(999_000)).violations


def test_a_stranger_learns_neither_a_range_nor_what_a_used_number_is_for(bench):
    bench.enter(1, SELLER, trade(), repo())
    bench.do(entry.pre_register, orders.PreRegister(2, CLEARING, trade(), repo(), repo_number=3))
    clearing = repo(FRIDAY, type=RepoType.RETURN_IN_CLEARING)

    used = {str(refusal_of(bench, n, SELLER, trade(C.own), terms)) for n in (1, 2, 3) for terms in (None, clearing)}

    assert used == {str(Refusal(Reason.NUMBER_USED, "number"))}
    for side, sale, number in ((BUYER, trade(RANGED.own), 7), (SELLER, trade(), 500_001)):
        assert not re.search("[0-9]", refusal_of(bench, number, side, sale).violations[0].words)


def test_a_mismatch_is_marked_on_what_the_sender_gave(bench):
    bench.enter(1, SELLER, trade(maturity=NEAR))
    by_isin = replace(trade(price="901"), security=orders.SecurityId(isin=ISIN))

    fields = [one.field for one in refusal_of(bench, 1, BUYER, by_isin).violations]

    assert fields == ["trade.security.isin", "trade.price"]


def test_the_screens_repo_takes_the_kind_of_its_pre_registration(bench):
    def from_the_screen(number, terms):
        order = orders.Entry(number, orders.Command(A.ispb, SELLER), trade(), terms, follows_pre_registration=True)
        return bench.do(entry.enter, order).terms.type

    bench.do(entry.pre_register, orders.PreRegister(2, CLEARING, trade(), repo(), repo_number=3))

    with refused(Reason.NUMBER_USED):
        from_the_screen(3, repo(type=RepoType.FREE_MOVEMENT))
    assert [from_the_screen(n, repo()) for n in (3, 4)] == [RepoType.RETURN_IN_CLEARING, RepoType.FIXED_PRICE]


def test_no_request_has_a_list_that_could_grow_past_what_a_message_holds():
    def lists_in(message):
        for field in message.fields:
            yield from [field.full_name] if field.is_repeated else ()
            yield from lists_in(field.message_type) if field.message_type else ()

    files = (one.DESCRIPTOR for one in (chains_pb2, collateral_pb2, custody_pb2, limits_pb2, operations_pb2))
    requests = [rpc.input_type for file in files for api in file.services_by_name.values() for rpc in api.methods]

    assert len(requests) > 10 and [name for request in requests for name in lists_in(request)] == []
