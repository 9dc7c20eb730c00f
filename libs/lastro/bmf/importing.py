"""Sends a batch to the service, and turns its refusals back into lines and columns."""

import re
import time
import uuid
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import grpc

from lastro.api.guarantees.v1 import (
    clients_pb2,
    clients_pb2_grpc,
    collateral_pb2,
    collateral_pb2_grpc,
    imports_pb2,
    imports_pb2_grpc,
    settlement_pb2,
    settlement_pb2_grpc,
    srca_pb2,
    srca_pb2_grpc,
)
from lastro.api.guarantees.v1.common_pb2 import Receipt, Source
from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro.bmf.batch import Batch, Progress
from lastro.bmf.mistakes import MOST_FAULTS, BadFile, FileFault
from lastro.calling.failures import faults_in, never_connected

_ROWS_A_MESSAGE = 5_000
_MOST_CHECKS = 6
_ATTEMPTS = 5
_DEADLINE = 600.0
_ROW = re.compile(r"rows\[([0-9]+)\](?:.*\.(\w+))?")
_COLUMNS = {"instrument": "commodity", "asset": "asset_type", "held_on": "date"}  # fields with no column of their name
_CALLS: dict[str, tuple[Any, Any]] = {
    "Entry": (settlement_pb2_grpc.SettlementServiceStub, settlement_pb2.RecordBusinessRequest),
    "SettlementPrice": (settlement_pb2_grpc.SettlementServiceStub, settlement_pb2.RecordPricesRequest),
    "CollateralOrder": (collateral_pb2_grpc.CollateralServiceStub, collateral_pb2.MoveCollateralRequest),
    "CprEvent": (srca_pb2_grpc.SrcaServiceStub, srca_pb2.RecordCprEventsRequest),
    "ClientRegistration": (clients_pb2_grpc.ClientServiceStub, clients_pb2.RegisterClientsRequest),
}


def send(channel: grpc.Channel, batch: Batch, source: Source, progress: Progress) -> Receipt:
    """Import a batch, or raise BadFile with its faults and the service's together.

    A refusal names only so many faults, so the rows that are left are then sent again, only to be checked.
    """
    faults, rows = list(batch.faults), batch.rows
    for _ in range(_MOST_CHECKS):
        if not rows or len(faults) > MOST_FAULTS:
            break
        try:
            receipt = _call(channel, batch, rows, Source(check_only=True) if faults else source, progress)
        except grpc.RpcError as error:
            if found := list(_placed_faults(error, rows)):
                faulty = {fault.line for fault in found}
                faults, rows = faults + found, [row for row in rows if row[0] not in faulty]
                continue
            if any(fault.tag == "business_day" for fault in faults_in(error)):
                raise BadFile.at(0, f"these prices are of {batch.day}, and the open day is {_today(channel)}") from None
            if not faults:
                raise
        if not faults:
            return receipt
        break
    raise BadFile(faults)


def remarks(batch: Batch, receipt: Receipt) -> Iterator[str]:
    """What the user should know of an import that was taken."""
    yield from receipt.warnings
    if receipt.seen_on:
        yield f"the same rows were also imported on {receipt.seen_on}"
    if others := batch.dated - {receipt.date}:
        yield f"it has rows of {min(others)}, which went into the open day, {receipt.date}"


def undo(channel: grpc.Channel, number: int) -> imports_pb2.Import:
    request = imports_pb2.UndoImportRequest(request_id=uuid.uuid4().hex, number=number)
    return imports_pb2_grpc.ImportServiceStub(channel).UndoImport(request, timeout=_DEADLINE).undone


def _call(
    channel: grpc.Channel, batch: Batch, rows: Sequence[tuple[int, bytes]], source: Source, progress: Progress
) -> Receipt:
    """One request id for every attempt, so a service that restarts midway takes the rows once."""
    stub, request = _CALLS[batch.row_type.DESCRIPTOR.name]
    method, request_id = getattr(stub(channel), request.DESCRIPTOR.name.removesuffix("Request")), uuid.uuid4().hex

    def requests() -> Iterator[Any]:
        yield request(request_id=request_id, source=source, business_day=batch.day)
        remaining = progress.track(rows, "sending")
        while part := batch.messages(islice(remaining, _ROWS_A_MESSAGE)):
            yield request(rows=part)
        progress.waiting(len(rows))

    for attempt in range(1, _ATTEMPTS + 1):
        try:
            receipt: Receipt = method(requests(), timeout=_DEADLINE).receipt
            break
        except grpc.RpcError as error:
            never_reached = attempt == 1 and never_connected(error)
            if error.code() is not grpc.StatusCode.UNAVAILABLE or never_reached or attempt == _ATTEMPTS:
                raise
            time.sleep(attempt)
    return receipt


def _today(channel: grpc.Channel) -> str:
    return day_pb2_grpc.DayServiceStub(channel).GetDay(day_pb2.GetDayRequest(), timeout=_DEADLINE).date


def _placed_faults(error: grpc.RpcError, rows: Sequence[tuple[int, bytes]]) -> Iterator[FileFault]:
    for fault in faults_in(error):
        if place := _ROW.fullmatch(fault.tag):
            column = _COLUMNS.get(place[2], place[2] or "")
            yield FileFault(rows[int(place[1])][0], column, f"{fault.description} [{fault.code}]")
