"""The WaitingService servicer."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from sqlalchemy import select

from lastro.api.contracts.v1 import waiting_pb2 as pb
from lastro.api.contracts.v1 import waiting_pb2_grpc
from lastro_contracts.api.base import Servicer
from lastro_contracts.domain import waiting
from lastro_contracts.domain.deal import Deal
from lastro_contracts.domain.drafts import Draft
from lastro_contracts.domain.incorporating import Incorporation, State
from lastro_contracts.store import DEAL_SIDES, DEALS, DRAFTS, INCORPORATIONS
from lastro_market.formats import Ispb
from lastro_runtime.rpc import Context, access, paging
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Transaction

_deals, _sides, _offers = DEALS.table.c, DEAL_SIDES.table.c, INCORPORATIONS.table.c


@dataclass(frozen=True, slots=True)
class _Asked:
    participants: tuple[Ispb, ...]
    number: int | None = None

    def covers(self, one: "_Waiting") -> bool:
        numbers = None, one.subject.number, getattr(one.subject, "other_leg", None)
        return self.number in numbers and one.participant in self.participants


@dataclass(frozen=True, slots=True)
class _Waiting:
    participant: str
    subject: Deal | Draft | Incorporation


class WaitingServicer(Servicer, waiting_pb2_grpc.WaitingServiceServicer):
    async def ListWaiting(self, request: pb.ListWaitingRequest, context: Context) -> pb.ListWaitingResponse:
        asked = parse(_Asked, request)
        named = access.asked_about(access.caller_of(context), asked.participants)
        asked = _Asked(named or (*self._market.banks, *self._market.clearing_houses), asked.number)

        def query(tx: Transaction) -> pb.ListWaitingResponse:
            kinds = [_undecided(tx), _drafts(tx), _offered(tx, asked)]
            if request.settlements:
                kinds.append(_unsettled(tx, asked, early=request.settlements == pb.SETTLEMENTS_ALL))
            found = (one for kind in kinds for one in islice(filter(asked.covers, kind), paging.LARGEST_PAGE))
            return pb.ListWaitingResponse(date=str(tx.today), waiting=[to_proto(pb.Waiting, one) for one in found])

        return await self._store.scan(query)


def _undecided(tx: Transaction) -> Iterator[_Waiting]:
    for deal in tx.select(DEALS, _deals.due_on == tx.today, order_by=[_deals.number.desc()]):
        yield from (_Waiting(one, deal.shown_to(one)) for one in waiting.to_answer(deal))


def _unsettled(tx: Transaction, asked: _Asked, *, early: bool) -> Iterator[_Waiting]:
    open_deals = select(_sides.deal).where(_sides.bank.in_(asked.participants), _sides.open)
    for deal in tx.select(DEALS, _deals.number.in_(open_deals), order_by=[_deals.number.desc()]):
        if (early or waiting.is_due(deal, tx.today)) and asked.number in (None, deal.number):
            yield from (_Waiting(one, deal) for one in waiting.to_settle(deal))


def _drafts(tx: Transaction) -> Iterator[_Waiting]:
    return (_Waiting(draft.bank, draft) for draft in reversed(tx.select(DRAFTS)))


def _offered(tx: Transaction, asked: _Asked) -> Iterator[_Waiting]:
    not_accepted = _offers.acquirer.in_(asked.participants), _offers.log_offset == 0
    offers = tx.select(INCORPORATIONS, *not_accepted, order_by=[_offers.number.desc()])
    return (_Waiting(offer.acquirer, offer) for offer in offers if offer.state is State.OFFERED)
