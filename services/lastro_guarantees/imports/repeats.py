"""Knows rows that were taken before, in whatever order and file they come."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import select

from lastro.api.guarantees.v1.business_pb2 import MARKET_SPOT, Entry
from lastro_guarantees.store import IMPORT_LIST, IMPORTS, STANDING, Imported
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from lastro_runtime.storage import Transaction

# A row's fingerprint is a digest of its content, then one of its trade number or else zeros.
_CONTENT, _SIZE = 8, 12
_NO_NUMBER = bytes(_SIZE - _CONTENT)
_standing = STANDING.table.c


def fingerprints_of(request: Any, places: Sequence[int]) -> bytes:
    """Sorted, so the same rows give the same bytes. Rows that come from no file have none."""
    if not request.source.file_name:
        return b""
    sent = request.rows
    rows = sent if len(places) == len(sent) else (sent[place] for place in places)
    return b"".join(sorted(map(_fingerprint, rows)))


def check(tx: Transaction, request: Any, fingerprints: bytes) -> tuple[int, str]:
    """Refuse a file whose rows were all taken today, or on any day from a file of its name.

    Returns how many of them were taken today, and the last day that took them all.
    """
    if not fingerprints:
        return 0, ""
    name, source = request.DESCRIPTOR.name, request.source
    todays = b"".join(tx.execute(select(_standing.fingerprints).where(_standing.request_type == name)).scalars())
    repeated = _in_common(fingerprints, todays) if todays else 0
    seen: Imported | None = Imported(b"", tx.today, "")
    if repeated * _SIZE < len(fingerprints):
        in_order = (row.SerializeToString(deterministic=True) for row in request.rows)  # as release 0.2.0 knew a file
        seen = tx.get(IMPORTS, _digest(name, [fingerprints])) or tx.get(IMPORTS, _digest(name, in_order))
    if seen and not source.again and (seen.date == tx.today or seen.file_name == source.file_name):
        raise Refusal(BmfReason.ALREADY_IMPORTED, "source", on=seen.date)
    return repeated, str(seen.date) if seen else ""


def file_away(tx: Transaction) -> None:
    """The imports of a day that closes are final. Only a digest of each file is kept."""
    standing = select(_standing.number, _standing.request_type, _standing.fingerprints).order_by(_standing.number)
    for one in tx.execute(standing).all():
        if one.fingerprints and (listed := tx.get(IMPORT_LIST, one.number)):
            tx.put(IMPORTS, Imported(_digest(one.request_type, [one.fingerprints]), tx.today, listed.file_name))
        tx.delete(STANDING, one.number)


def _fingerprint(row: Any) -> bytes:
    number = _NO_NUMBER
    if isinstance(row, Entry) and row.HasField("trade"):
        row = Entry(client=row.client, trade=row.trade)
        if given := row.trade.trade_number:
            number = hashlib.blake2s(given.encode(), digest_size=len(number)).digest()
            row.trade.trade_number = ""
        if row.trade.instrument.market == MARKET_SPOT:
            row.trade.instrument.series = ""  # which may also be written 0000
    return hashlib.blake2s(row.SerializeToString(), digest_size=_CONTENT).digest() + number


def _in_common(new: bytes, taken: bytes) -> int:
    """Equal rows are the same, unless both have a trade number. One whose number is booked never comes this far."""
    (plain, numbered), (taken_plain, taken_numbered) = _counted(new), _counted(taken)
    with_a_number = numbered & taken_plain
    return with_a_number.total() + (plain & (taken_plain - with_a_number + taken_numbered)).total()


def _counted(fingerprints: bytes) -> tuple[Counter[bytes], Counter[bytes]]:
    """The contents of the rows without a number, and of those with one."""
    counts = Counter[bytes](), Counter[bytes]()
    for at in range(0, len(fingerprints), _SIZE):
        counts[fingerprints[at + _CONTENT : at + _SIZE] != _NO_NUMBER][fingerprints[at : at + _CONTENT]] += 1
    return counts


def _digest(request_type: str, parts: Iterable[bytes]) -> bytes:
    digest = hashlib.blake2b(request_type.encode(), digest_size=16)
    for part in parts:
        digest.update(part)
    return digest.digest()
