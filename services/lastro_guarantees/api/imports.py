"""What every import has in common: a stream of rows that are taken all at once, or not at all."""

import hashlib
import re
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from google.protobuf.message import Message

from lastro.api.guarantees.v1.common_pb2 import Receipt
from lastro_guarantees.store import CLIENTS, IMPORTS, Imported
from lastro_market.bmf import CLIENT_CODE
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal, Violation, refuse_any
from lastro_runtime.rpc.mapping import parse
from lastro_runtime.storage import Need, Records, Store, Transaction
from lastro_runtime.telemetry import tracing

M = TypeVar("M", bound=Message)
R = TypeVar("R")
T = TypeVar("T")

MOST_ROWS = 500_000
_MOST_BYTES = 128 * 2**20
_ENOUGH_FAULTS = 100  # more than a status can carry
_LONGEST_FILE_NAME = 255
_FIELD_OF_A_ROW = re.compile(r"rows\[(?P<place>\d+)\]\.(?P<first>\w+).*")


async def run_import(
    store: Store,
    requests: AsyncIterator[Any],
    row_type: type[R],
    response: type[M],
    command: Callable[[Transaction, Sequence[R]], None],
    needs: Callable[[Sequence[R]], Sequence[Need]] = lambda rows: (),
) -> M:
    """Read the whole stream, then run the command on its rows in one transaction."""
    request = await _gathered(requests)
    tracing.annotate(rows=len(request.rows))
    rows = for_each(request.rows, lambda row: parse(row_type, row))
    digest = hashlib.blake2b(request.DESCRIPTOR.name.encode(), digest_size=16)
    for row in request.rows:
        digest.update(row.SerializeToString(deterministic=True))

    def take(tx: Transaction) -> M:
        seen_on = _note_file(tx, digest.digest(), request.source.file_name, again=request.source.again)
        try:
            command(tx, rows)
        except Refusal as refusal:
            raise Refusal.of(_with_full_path(fault, request.rows) for fault in refusal.violations) from None
        if request.source.check_only:
            raise _Checked
        fields: dict[str, Any] = {"receipt": Receipt(date=str(tx.today), rows=len(rows), seen_on=seen_on)}
        return response(**fields)

    try:
        return await store.once(request, response, take, needs(rows))
    except _Checked:
        return response()


class _Checked(Exception):
    """Drops the changes of an import that was only to be checked."""


def for_each(rows: Iterable[R], step: Callable[[R], T], name: str = "rows") -> list[T]:
    """Run a step on every row, then refuse with the faults of them all."""
    results, faults = [], list[Violation]()
    for place, row in enumerate(rows):
        try:
            results.append(step(row))
        except Refusal as refusal:
            faults += (in_row(place, fault, name) for fault in refusal.violations)
            if len(faults) >= _ENOUGH_FAULTS:
                break
    refuse_any(faults)
    return results


def in_row(place: int, fault: Violation, name: str = "rows") -> Violation:
    return replace(fault, field=f"{name}[{place}].{fault.field}".rstrip("."))


def by_client(*others: Records[str, Any]) -> Callable[[Sequence[Any]], list[Need]]:
    """What rows that each name a client need: the client, and its record in these tables."""

    def needs(rows: Sequence[Any]) -> list[Need]:
        keys = map(CLIENT_CODE.write, {row.client for row in rows})
        return [records.need(key) for key in keys for records in (CLIENTS, *others)]

    return needs


def _with_full_path(fault: Violation, rows: Sequence[Message]) -> Violation:
    """A rule names a field of the trade or order that it was given, which the row holds in a oneof."""
    if parts := _FIELD_OF_A_ROW.fullmatch(fault.field):
        row = rows[int(parts["place"])]
        if row.DESCRIPTOR.oneofs and parts["first"] not in row.DESCRIPTOR.fields_by_name:
            member = row.WhichOneof(row.DESCRIPTOR.oneofs[0].name)
            return replace(fault, field=fault.field.replace("].", f"].{member}.", 1))
    return fault


async def _gathered(requests: AsyncIterator[Any]) -> Any:
    whole, size = None, 0
    async for part in requests:
        if whole is None:
            whole = part
        else:
            whole.MergeFrom(part)
        if len(whole.rows) > MOST_ROWS or (size := size + part.ByteSize()) > _MOST_BYTES:
            raise Refusal(BmfReason.TOO_MANY_ROWS, "rows", f"split it into parts of up to {MOST_ROWS}")
    if whole is None or not whole.rows:
        raise Refusal(Fault.MISSING_FIELD, "rows")
    if len(whole.source.file_name) > _LONGEST_FILE_NAME or not whole.source.file_name.isprintable():
        raise Refusal(Fault.BAD_FORMAT, "source.file_name", f"expected up to {_LONGEST_FILE_NAME} printable characters")
    return whole


def _note_file(tx: Transaction, digest: bytes, file_name: str, *, again: bool) -> str:
    """Refuse rows that were taken today, or on any day from a file of this name. Returns when they last were."""
    if not file_name:
        return ""
    seen = tx.get(IMPORTS, digest)
    if seen and not again and (seen.date == tx.today or seen.file_name == file_name):
        raise Refusal(BmfReason.ALREADY_IMPORTED, "source", on=seen.date)
    tx.put(IMPORTS, Imported(digest, tx.today, file_name))
    return str(seen.date) if seen else ""
