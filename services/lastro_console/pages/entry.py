"""Selic's entry screen."""

import contextlib
from dataclasses import replace

from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro.api.selic.v1 import custody_pb2, custody_pb2_grpc, operations_pb2, operations_pb2_grpc
from lastro.selic.screen import FIELDS, Screen, ScreenError, figures_of
from lastro_console.page import Page, Redirect, Visit, request_id_for
from lastro_console.pages.selic import chain_of
from lastro_console.spelling import address
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal, Violation
from lastro_market.selic import OPERATION_NUMBER
from lastro_world.tables.selic import Account, Security

_TYPED = ("OPE", *dict.fromkeys(name for names in FIELDS.values() for name in names))
_PARTICIPANT = "ISPB"


async def screen(visit: Visit, failure: Refusal | Unavailable | None = None) -> Page:
    entered = None
    if number := visit.given["entered"]:
        OPERATION_NUMBER.check(number)
        with contextlib.suppress(Refusal):  # the day has moved since
            entered = (await chain_of(visit, int(number)))[0]
    world = (await visit.backend.glance()).world
    facts = {
        "fields": FIELDS,
        "entered": entered,
        "figures": figures_of(entered) if entered else {},
        "refused": {one.field for one in failure.violations} if isinstance(failure, Refusal) else set(),
        "accounts": world.rows(Account),
        "securities": world.rows(Security),
        "request_id": request_id_for(visit, failure),
    }
    return Page("entry.html", facts, failure)


async def transmit(visit: Visit) -> Page | Redirect:
    typed = {name: visit.given[name] for name in _TYPED}
    try:
        receipt = await _transmit(visit, Screen(f"{name}={text}" for name, text in typed.items()))
    except ScreenError as error:
        return await screen(visit, Refusal.of([Violation(Fault.BAD_CONTENT, error.name, error.problem)]))
    except (Refusal, Unavailable) as failure:
        return await screen(visit, failure)
    return Redirect(address("/entry", **typed, entered=receipt.number))


async def _transmit(visit: Visit, typed: Screen) -> operations_pb2.Receipt:
    channel = visit.backend.channel("selic")
    today = (await day_pb2_grpc.DayServiceStub(channel).GetDay(day_pb2.GetDayRequest())).date
    typed.check_dating(today)
    selic, participant = operations_pb2_grpc.OperationServiceStub(channel), visit.given[_PARTICIPANT].upper()
    try:
        if not participant:
            query = custody_pb2.GetAccountRequest(account=typed.commanding_account(otherwise=_PARTICIPANT))
            participant = (await custody_pb2_grpc.CustodyServiceStub(channel).GetAccount(query)).account.owner
        request = typed.message(participant, today, visit.given["request_id"])
        if isinstance(request, operations_pb2.CancelOperationRequest):
            return (await selic.CancelOperation(request)).receipt
        return (await selic.EnterCommand(request)).receipt
    except Refusal as refusal:
        raise Refusal.of(replace(one, field=_name_of(typed, one.field)) for one in refusal.violations) from None


def _name_of(typed: Screen, path: str) -> str:
    return _PARTICIPANT if path.endswith("participant") else typed.name_of(path)
