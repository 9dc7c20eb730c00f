"""Takes a stream of rows all at once, or not at all."""

from collections.abc import AsyncIterator, Sequence
from typing import Any, TypeVar

from google.protobuf.message import Message

from lastro.api.guarantees.v1.common_pb2 import Receipt
from lastro_guarantees.imports import changes, repeats
from lastro_guarantees.imports.rows import Kind
from lastro_guarantees.store import IMPORT_LIST, STANDING, Import, Standing
from lastro_market.errors.general import Fault
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from lastro_runtime.storage import Store, Transaction
from lastro_runtime.telemetry import tracing

M = TypeVar("M", bound=Message)
R = TypeVar("R")

MOST_ROWS = 500_000
_MOST_BYTES = 128 * 2**20
_LONGEST = {"file_name": 255, "kind": 20}


class _Checked(Exception):
    """Drops the changes of an import that was only to be checked."""


async def run_import(store: Store, kind: Kind[R], requests: AsyncIterator[Any], response: type[M]) -> M:
    """Read the whole stream, then run the kind's command on its rows in one transaction."""
    request = await _gathered(requests)
    tracing.annotate(rows=len(request.rows))
    rows = kind.rows_of(request)

    def take(tx: Transaction) -> M:
        fields: dict[str, Any] = {"receipt": _take(tx, kind, request, rows)}
        if request.source.check_only:
            raise _Checked
        return response(**fields)

    try:
        return await store.once(request, response, take, kind.needs(rows))
    except _Checked:
        return response()


def make(
    tx: Transaction, kind: Kind[R], request: Any, rows: Sequence[R], places: Sequence[int], number: int, known_by: bytes
) -> None:
    """Carry out some of a request's rows as an import that can be undone. `known_by` is their fingerprints."""
    written = changes.made_by(tx, lambda watched: kind.run(watched, request, rows, places))
    tx.put(STANDING, Standing(number, request.DESCRIPTOR.name, known_by, request.SerializeToString(), written))
    tx.put(
        IMPORT_LIST, Import(number, tx.today, request.source.kind or kind.name, request.source.file_name, len(places))
    )


def _take(tx: Transaction, kind: Kind[R], request: Any, rows: Sequence[R]) -> Receipt:
    places, left_out = kind.sifted(tx, request, rows)
    receipt = Receipt(date=str(tx.today), rows=len(places), skipped=len(left_out.places), warnings=left_out.warnings)
    if not request.HasField("source"):
        kind.run(tx, request, rows, places)
        return receipt
    source = request.source
    if left_out.booked and not places and source.file_name and not source.again:
        raise Refusal(BmfReason.ALREADY_IMPORTED, "source", on=tx.today)
    if places:
        fingerprints = repeats.fingerprints_of(request, places)
        receipt.repeated, receipt.seen_on = repeats.check(tx, request, fingerprints)
        receipt.number = tx.next_number("import")
        make(tx, kind, request, rows, places, receipt.number, fingerprints)
    if 0 < receipt.repeated < len(places):
        receipt.warnings.append(f"took again {receipt.repeated:,} of {len(places):,} rows, already imported today")
    return receipt


async def _gathered(requests: AsyncIterator[Any]) -> Any:
    whole, size, parts = None, 0, 0
    async for part in requests:
        if whole is None:
            whole = part
        else:
            whole.MergeFrom(part)
        size, parts = size + part.ByteSize(), parts + 1
        if max(len(whole.rows), parts - 1) > MOST_ROWS or size > _MOST_BYTES:
            raise Refusal(BmfReason.TOO_MANY_ROWS, "rows", f"split it into parts of up to {MOST_ROWS}")
    if whole is None or not whole.rows:
        raise Refusal(Fault.MISSING_FIELD, "rows")
    for name, longest in _LONGEST.items() if whole.HasField("source") else ():
        if len(text := getattr(whole.source, name)) > longest or not text.isprintable():
            raise Refusal(Fault.BAD_FORMAT, f"source.{name}", f"expected up to {longest} printable characters")
    return whole
