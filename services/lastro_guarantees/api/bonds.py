"""The BondService servicer."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from lastro.api.guarantees.v1 import bonds_pb2 as pb
from lastro.api.guarantees.v1 import bonds_pb2_grpc
from lastro.api.selic.v1 import collateral_pb2 as selic_pb2
from lastro.api.selic.v1.custody_pb2 import SecurityId
from lastro_guarantees.custody import Custody, with_custodian
from lastro_guarantees.directory import client_of
from lastro_guarantees.domain import bonds
from lastro_guarantees.domain.clients import Client, require_active
from lastro_guarantees.domain.holdings import Collateral
from lastro_guarantees.imports.rows import for_each, in_row
from lastro_guarantees.reference import Reference
from lastro_guarantees.sagas import Sagas
from lastro_guarantees.store import ACCEPTANCES, COLLATERAL, TRANSFERS, Transfer
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.formats import Ispb
from lastro_market.money import ZERO, multiply, truncate
from lastro_market.refusal import Refusal, Violation, refuse_any
from lastro_runtime.rpc import Context
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.rpc.status import error_of
from lastro_runtime.storage import Store, Transaction

R = TypeVar("R")
Response = TypeVar("Response", pb.AcceptBondsResponse, pb.DepositBondsResponse, pb.WithdrawBondsResponse)
Request = pb.AcceptBondsRequest | pb.DepositBondsRequest | pb.WithdrawBondsRequest

_MOST_BONDS = 100
_TO_THE_CLEARING_HOUSE = selic_pb2.COLLATERAL_DIRECTION_DEPOSIT
_BACK_TO_THE_BANK = selic_pb2.COLLATERAL_DIRECTION_WITHDRAWAL


@dataclass(frozen=True, slots=True)
class _Parties:
    bank: Ispb
    clearing_house: Ispb = ""


class BondServicer(bonds_pb2_grpc.BondServiceServicer):
    def __init__(self, store: Store, reference: Reference, custody: Custody, sagas: Sagas) -> None:
        self._store, self._reference, self._custody, self._sagas = store, reference, custody, sagas

    async def AcceptBonds(self, request: pb.AcceptBondsRequest, context: Context) -> pb.AcceptBondsResponse:
        return await self._decide(request, bonds.Offer, pb.AcceptBondsResponse, self._accept)

    async def DepositBonds(self, request: pb.DepositBondsRequest, context: Context) -> pb.DepositBondsResponse:
        response = await self._decide(request, bonds.Delivery, pb.DepositBondsResponse, self._deposit)
        await self._move(response.results)
        return response

    async def WithdrawBonds(self, request: pb.WithdrawBondsRequest, context: Context) -> pb.WithdrawBondsResponse:
        response = await self._decide(request, bonds.Recall, pb.WithdrawBondsResponse, self._withdraw)
        await self._move(response.results)
        return response

    async def _decide(
        self,
        request: Request,
        row_type: type[R],
        response: type[Response],
        step: Callable[[Transaction, _Parties, str, R], tuple[int, Decimal]],
    ) -> Response:
        """Decide each bond on its own. A step returns its quantity and price, and changes nothing if it refuses."""
        parties = parse(_Parties, request)
        if not 0 < len(request.bonds) <= _MOST_BONDS:
            raise Refusal(Fault.BAD_CONTENT, "bonds", f"expected 1 to {_MOST_BONDS}")
        given: Sequence[Any] = request.bonds
        rows = for_each(given, partial(parse, row_type), "bonds")

        def command(tx: Transaction) -> Response:
            decided, faults = response(control=_control(tx)), list[Violation]()
            for place, row in enumerate(rows):
                result = decided.results.add(control=_control(tx))
                try:
                    result.quantity, price = step(tx, parties, result.control, row)
                    result.value = str(truncate(multiply(price, result.quantity)))
                except Refusal as refusal:
                    faults += _refused(result, place, refusal)
            _refuse_if_none_left(decided.results, faults)
            return decided

        return await self._store.once(request, response, command)

    async def _move(self, results: Sequence[pb.BondResult]) -> None:
        """Drive the transfers that were begun, and mark those that Selic refuses."""
        places, faults = {result.control: place for place, result in enumerate(results)}, []
        begun = await self._store.read(lambda tx: tx.select(TRANSFERS, TRANSFERS.table.c.control.in_(places)))
        try:
            ended = await asyncio.gather(*map(self._sagas.drive, begun))
        except Unavailable as error:
            raise Unavailable(f"{error}, but the transfer is recorded and will be completed") from None
        for transfer in ended:
            if transfer.refusal and isinstance(refusal := error_of(transfer.refusal), Refusal):
                faults += _refused(results[places[transfer.control]], places[transfer.control], refusal)
        _refuse_if_none_left(results, faults)

    def _accept(self, tx: Transaction, parties: _Parties, control: str, offer: bonds.Offer) -> tuple[int, Decimal]:
        client, face_values = client_of(tx, offer.client), self._reference.face_values
        require_active(client)
        bonds.require_custodian(client, with_custodian(tx, client), parties.bank)
        bonds.check_offer(offer, face_values, tx.today)
        terms = offer.reference, client.code, offer.security, offer.maturity, offer.quantity
        tx.put(ACCEPTANCES, bonds.Acceptance(control, tx.today, parties.bank, *terms))
        return offer.quantity, face_values[bonds.bond(offer.security, offer.maturity)]

    def _deposit(self, tx: Transaction, parties: _Parties, control: str, row: bonds.Delivery) -> tuple[int, Decimal]:
        acceptance = bonds.redeem_acceptance(tx.get(ACCEPTANCES, row.acceptance), parties.bank, row, tx.today)
        client = client_of(tx, acceptance.client)
        held = self._collateral_for(tx, client, parties, row.guarantee_account)
        face_value = self._reference.face_values[bonds.bond(acceptance.security, acceptance.maturity)]
        move = bonds.plan_deposit(self._custody.postings(client, tx.today), held, acceptance, row, face_value)
        tx.put(ACCEPTANCES, acceptance)
        tx.put(COLLATERAL, replace(held, bank=parties.bank, guarantee_account=row.guarantee_account))
        return self._begin(tx, control, client, parties.bank, row, move)

    def _withdraw(self, tx: Transaction, parties: _Parties, control: str, row: bonds.Recall) -> tuple[int, Decimal]:
        client = client_of(tx, row.client)
        held = self._collateral_for(tx, client, parties, row.guarantee_account)
        move = bonds.plan_withdrawal(self._custody.postings(client, tx.today), held, row)
        return self._begin(tx, control, client, parties.bank, row, move)

    def _collateral_for(self, tx: Transaction, client: Client, parties: _Parties, account: str) -> Collateral:
        owner = self._reference.guarantee_accounts.get(account)
        if owner is None or parties.clearing_house not in ("", owner):
            raise Refusal(Fault.BAD_CONTENT, "guarantee_account", "it is no guarantee account of the clearing house")
        bonds.require_custodian(client, held := with_custodian(tx, client), parties.bank, account)
        return held

    def _begin(
        self,
        tx: Transaction,
        control: str,
        client: Client,
        bank: str,
        row: bonds.Delivery | bonds.Recall,
        move: bonds.Move,
    ) -> tuple[int, Decimal]:
        acceptance = row.acceptance if isinstance(row, bonds.Delivery) else ""
        call = selic_pb2.TransferCollateralRequest(
            request_id=f"guarantees/{control}",
            direction=_TO_THE_CLEARING_HOUSE if acceptance else _BACK_TO_THE_BANK,
            participant=bank,
            account=row.account,
            guarantee_account=row.guarantee_account,
            security=SecurityId(code=move.asset.code, maturity=str(move.asset.maturity)),
            quantity=int(abs(move.split.quantity)),
        )
        transfer = Transfer(
            control=control,
            client=client.code,
            acceptance=acceptance,
            call=call,
            ccd=move.split.ccd,
            cci=move.split.cci,
            unspecified=move.split.unspecified,
            price=move.price,
            traceparent=tx.traceparent,
        )
        self._sagas.begin(tx, transfer)
        return call.quantity, move.price


def _control(tx: Transaction) -> str:
    return f"GAR{tx.today:%Y%m%d}{tx.next_number('control') % 10**9:09}"


def _refused(result: pb.BondResult, place: int, refusal: Refusal) -> list[Violation]:
    result.quantity, result.value, result.refusal = 0, str(ZERO), str(refusal)
    return [in_row(place, fault, "bonds") for fault in refusal.violations]


def _refuse_if_none_left(results: Sequence[pb.BondResult], faults: Sequence[Violation]) -> None:
    if all(result.refusal for result in results):
        refuse_any(faults)
