"""Finds clients: one by its code, or a page of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from lastro_guarantees.domain.clients import CODES_A_PART, Client, rank_of
from lastro_guarantees.store import CLIENTS
from lastro_market.bmf import CLIENT_CODE, BrokerCode, ClientCode
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import paging
from lastro_runtime.storage import Transaction

_rank = CLIENTS.table.c.rank


@dataclass(frozen=True, slots=True)
class Scope:
    broker: BrokerCode = ""
    client: ClientCode = ""


class Paged(Protocol):
    @property
    def page_size(self) -> int: ...

    @property
    def page_token(self) -> str: ...


def client_of(tx: Transaction, code: str, field: str = "client") -> Client:
    if (client := tx.get(CLIENTS, CLIENT_CODE.write(code))) is None:
        raise Refusal(BmfReason.UNKNOWN_CLIENT, field, code)
    return client


def page_of(tx: Transaction, scope: Scope | None, request: Paged) -> tuple[list[Client], str]:
    """The clients of a page, and the token of the next."""
    size, wanted = paging.page_size(request.page_size), [_rank >= paging.position_in(request.page_token)]
    if scope and scope.client:
        wanted.append(_rank == client_of(tx, scope.client, "scope.client").rank)
    if scope and scope.broker:
        first = rank_of(f"{scope.broker}-0")
        wanted.append(_rank.between(first, first + CODES_A_PART - 1))
    clients = tx.select(CLIENTS, *wanted, order_by=[_rank], limit=size + 1)
    return clients[:size], str(clients[size].rank) if len(clients) > size else ""


def everyone(tx: Transaction) -> Iterator[list[Client]]:
    after = -1
    while page := tx.select(CLIENTS, _rank > after, order_by=[_rank], limit=paging.LARGEST_PAGE):
        yield page
        after = page[-1].rank
