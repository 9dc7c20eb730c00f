"""The ClientService servicer."""

from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from functools import partial

from lastro.api.guarantees.v1 import clients_pb2 as pb
from lastro.api.guarantees.v1 import clients_pb2_grpc
from lastro_guarantees.books import has_business
from lastro_guarantees.cprs import release_credits
from lastro_guarantees.directory import Scope, page_of
from lastro_guarantees.domain.clients import Registration, register
from lastro_guarantees.imports.rows import Kind, by_client, for_each
from lastro_guarantees.imports.taking import run_import
from lastro_guarantees.store import CLIENTS
from lastro_market.bmf import CLIENT_CODE, ClientCode
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction


@dataclass(frozen=True, slots=True)
class _Row:
    client: ClientCode
    registration: Registration


@dataclass(frozen=True, slots=True)
class _List:
    scope: Scope | None


class ClientServicer(clients_pb2_grpc.ClientServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store
        self.accounts = Kind("accounts", pb.RegisterClientsRequest, partial(parse, _Row), _register, by_client())

    async def RegisterClients(
        self, request_iterator: AsyncIterator[pb.RegisterClientsRequest], context: Context
    ) -> pb.RegisterClientsResponse:
        return await run_import(self._store, self.accounts, request_iterator, pb.RegisterClientsResponse)

    async def ListClients(self, request: pb.ListClientsRequest, context: Context) -> pb.ListClientsResponse:
        scope = parse(_List, request).scope
        clients, token = await self._store.scan(lambda tx: page_of(tx, scope, request))
        return pb.ListClientsResponse(clients=[to_proto(pb.Client, one) for one in clients], next_page_token=token)


def _register(tx: Transaction, rows: Sequence[_Row]) -> None:
    def step(row: _Row) -> None:
        code = CLIENT_CODE.write(row.client)
        known = tx.get(CLIENTS, code)
        if known and known.registration.second_account != row.registration.second_account and has_business(tx, known):
            raise Refusal(BmfReason.ACCOUNT_IN_USE, "registration.second_account", "give the new type a new code")
        tx.put(CLIENTS, client := register(known, code, row.registration))
        if known and known.profile is not client.profile:
            release_credits(tx, client)

    for_each(rows, step)
