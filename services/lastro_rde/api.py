"""The RdeService servicer."""

import asyncio
from dataclasses import dataclass
from fractions import Fraction
from weakref import WeakValueDictionary

from lastro.api.rde.v1 import rde_pb2 as pb
from lastro.api.rde.v1 import rde_pb2_grpc
from lastro_market.errors.rde import RdeReason
from lastro_market.fx import RdeNumber
from lastro_market.refusal import Refusal, within
from lastro_rde.domain.drawing import Claim, draws_for, needs_parity
from lastro_rde.domain.registration import Draw, Registration, Reservation, confirm, release
from lastro_rde.parities import Parities
from lastro_rde.store import REGISTRATIONS, RESERVATIONS
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.telemetry import tracing


@dataclass(frozen=True, slots=True)
class _Get:
    rde: RdeNumber


@dataclass(frozen=True, slots=True)
class _List:
    page_token: RdeNumber | None


@dataclass(frozen=True, slots=True)
class _Reserve:
    claim: Claim


class RdeServicer(rde_pb2_grpc.RdeServiceServicer):
    def __init__(self, store: Store, parities: Parities) -> None:
        self._store, self._parities = store, parities
        self._seen: dict[str, Registration] = {}  # only for its kind and currency, which never change
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def GetRegistration(self, request: pb.GetRegistrationRequest, context: Context) -> pb.GetRegistrationResponse:
        number = parse(_Get, request).rde
        registration = await self._store.read(lambda tx: _registration(tx, number), [REGISTRATIONS.need(number)])
        return pb.GetRegistrationResponse(registration=to_proto(pb.Registration, registration))

    async def ListRegistrations(
        self, request: pb.ListRegistrationsRequest, context: Context
    ) -> pb.ListRegistrationsResponse:
        later = REGISTRATIONS.table.c.number > (parse(_List, request).page_token or "")
        size = paging.page_size(request.page_size)
        found = await self._store.scan(lambda tx: tx.select(REGISTRATIONS, later, limit=size + 1))
        return pb.ListRegistrationsResponse(
            registrations=[to_proto(pb.Registration, one) for one in found[:size]],
            next_page_token=found[size - 1].number if found[size:] else "",
        )

    async def CheckClaim(self, request: pb.CheckClaimRequest, context: Context) -> pb.CheckClaimResponse:
        claim = parse(_Reserve, request).claim
        parity = await self._parity(claim)
        await self._store.read(lambda tx: _draws(tx, claim, parity), [REGISTRATIONS.need(claim.rde)])
        return pb.CheckClaimResponse()

    async def Reserve(self, request: pb.ReserveRequest, context: Context) -> pb.ReserveResponse:
        claim = parse(_Reserve, request).claim
        tracing.annotate(rde=claim.rde)
        parity = await self._parity(claim)

        def reserve(tx: Transaction) -> pb.ReserveResponse:
            draws = _draws(tx, claim, parity)
            tx.put(REGISTRATIONS, _registration(tx, claim.rde).less(draws))
            held = Reservation(id=tx.next_number("reservation"), rde=claim.rde, draws=draws)
            return pb.ReserveResponse(reservation=_saved(tx, held))

        return await self._store.once(request, pb.ReserveResponse, reserve, [REGISTRATIONS.need(claim.rde)])

    async def Confirm(self, request: pb.ConfirmRequest, context: Context) -> pb.ConfirmResponse:
        def command(tx: Transaction) -> pb.ConfirmResponse:
            return pb.ConfirmResponse(reservation=_saved(tx, confirm(_reservation(tx, request.reservation))))

        return await self._store.once(request, pb.ConfirmResponse, command, [RESERVATIONS.need(request.reservation)])

    async def Release(self, request: pb.ReleaseRequest, context: Context) -> pb.ReleaseResponse:
        def command(tx: Transaction) -> pb.ReleaseResponse:
            reservation = _reservation(tx, request.reservation)
            registration, released = release(_registration(tx, reservation.rde), reservation)
            tx.put(REGISTRATIONS, registration)
            return pb.ReleaseResponse(reservation=_saved(tx, released))

        return await self._store.once(request, pb.ReleaseResponse, command, [RESERVATIONS.need(request.reservation)])

    async def _parity(self, claim: Claim) -> Fraction | None:
        """The claims on one RDE go on in the order in which they came, however long each waits here."""
        number = claim.rde
        async with self._turns.setdefault(number, asyncio.Lock()):
            if found := self._seen.get(number) or await self._store.read(lambda tx: tx.get(REGISTRATIONS, number)):
                self._seen[number] = found
            if found and needs_parity(found, claim):
                return await self._parities.between(claim.currency, found.currency, claim.settlement.event_date)
        return None


def _draws(tx: Transaction, claim: Claim, parity: Fraction | None) -> tuple[Draw, ...]:
    with within("claim"):
        return draws_for(_registration(tx, claim.rde), claim, parity)


def _registration(tx: Transaction, number: str) -> Registration:
    if (registration := tx.get(REGISTRATIONS, number)) is None:
        raise Refusal(RdeReason.UNKNOWN_RDE, field="rde")
    return registration


def _reservation(tx: Transaction, number: int) -> Reservation:
    if (reservation := tx.get(RESERVATIONS, number)) is None:
        raise Refusal(RdeReason.UNKNOWN_RESERVATION, field="reservation")
    return reservation


def _saved(tx: Transaction, reservation: Reservation) -> pb.Reservation:
    message = to_proto(pb.Reservation, reservation)
    tx.put(RESERVATIONS, reservation, message)
    return message
