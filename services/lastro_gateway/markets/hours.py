"""The messages about the hours: STR0001, and the STR's opening and close."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

from lastro.api.selic.v1.str_pb2 import StrClosed, StrOpened
from lastro_gateway.desk.outgoing import outboxes
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.desk.schedules import STANDARD, fields_of, in_force_since
from lastro_market.hours import Schedule, System
from lastro_market.tallies import STR_NOTICES
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts import hours as layouts
from lastro_runtime.duties.audit import Audit
from lastro_runtime.duties.follower import Handler
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Store, Transaction
from lastro_world.tables.hours import schedules_of

_POSTED = "posted/{}"  # a mark for each of the STR's notices
_SETTLE_IN_THE_STR = (System.STR, System.SELIC)


def routes(runtime: Runtime) -> Iterator[Route]:
    schedules = schedules_of(runtime.world)
    if System.STR in schedules:
        runtime.checks.append(partial(_tally_notices, runtime))
    yield Route(layouts.STR0001, partial(_query, runtime.store, schedules))


async def _query(store: Store, schedules: Mapping[System, Schedule], request: Request) -> list[Outgoing]:
    """A standard schedule is dated from the day on which it came into force. Earlier ones are not kept."""
    asked, standard = date.fromisoformat(request.fields["DtRef"]), request.fields.get("TpHrio", STANDARD) == STANDARD

    def listed(tx: Transaction) -> list[Fields]:
        since = {one: in_force_since(tx, one) for one in _SETTLE_IN_THE_STR if one in schedules}
        return [fields_of(schedules[system], min(day, asked)) for system, day in since.items()]

    return [request.reply(layouts.STR0001R1, {"GrdHrio": await store.read(listed) if standard else []})]


async def _tally_notices(runtime: Runtime, audit: Audit) -> None:
    await runtime.day.catch_up()
    for code in ("STR0015", "STR0016", "STR0017"):
        audit.tally(STR_NOTICES, code, -await audit.store.read(partial(Transaction.mark, name=_POSTED.format(code))))


def _post(tx: Transaction, holder: str, layout: Layout, fields: Fields) -> None:
    """They are counted apart for the audit, since outboxes may be pruned."""
    tx.next_number(_POSTED.format(layout.code))
    outboxes.post(tx, Outgoing(holder, layout, fields))


def _stamped(at: str) -> Fields:
    return {"DtHrBC": at, "DtMovto": at.partition("T")[0]}


def _tell_of_opening(tx: Transaction, event: StrOpened, offset: int) -> None:
    for holder in event.holders:
        _post(tx, holder, layouts.STR0017, {"DtHrAbert": event.at, **_stamped(event.at)})


def _tell_of_close(tx: Transaction, event: StrClosed, offset: int) -> None:
    for one in event.balances:
        fields = {"DtHrFcht": event.at, "ISPBPart": one.holder, "SldRB_CL": one.amount, **_stamped(event.at)}
        for layout in (layouts.STR0015, layouts.STR0016):
            _post(tx, one.holder, layout, fields)


HANDLERS: tuple[Handler[Any], ...] = (Handler(StrOpened, _tell_of_opening), Handler(StrClosed, _tell_of_close))
