"""Leaves the open day as if an import had never been made.

The later imports that wrote the same records, or read an account that it wrote, are taken back with it, and then made
again. So the rules themselves say whether one of them rests on it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from sqlalchemy import func, select

from lastro_guarantees import directory, expiries
from lastro_guarantees.books import Books, faults_of, has_business
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.day import Settled
from lastro_guarantees.imports import changes, repeats, taking
from lastro_guarantees.imports.rows import Kind
from lastro_guarantees.reference import Reference
from lastro_guarantees.store import BUSINESS, CLIENTS, IMPORT_LIST, PRICES, STANDING, Import, Standing
from lastro_market.errors.guarantees import BmfReason
from lastro_market.refusal import Refusal
from lastro_runtime.storage import Need, Transaction

_number = STANDING.table.c.number


class Undoing:
    def __init__(self, reference: Reference, books: Books, kinds: Iterable[Kind[Any]]) -> None:
        self._in_the_world, self._books = reference.clients, books
        self._kinds = {kind.request.DESCRIPTOR.name: kind for kind in kinds}

    def undo(self, tx: Transaction, number: int) -> Import:
        """Zero means the last import that stands."""
        undone = _standing(tx, number or tx.execute(select(func.max(_number))).scalar() or 0)
        later, written = _entangled(tx, undone)
        for taken in reversed([undone, *later]):
            if changed := changes.take_back(tx, taken.changes):
                whose = getattr(changed, "client", None) or getattr(changed, "code", "the prices")
                raise _needed(f"a message, a load of the world or a call with no source has changed {whose} since")
        for taken in later:
            self._make_again(tx, taken)
        self._require_sound(tx, undone, written)
        tx.delete(STANDING, undone.number)
        tx.put(IMPORT_LIST, listed := replace(_listed(tx, undone.number), undone=True))
        return listed

    def _make_again(self, tx: Transaction, taken: Standing) -> None:
        kind = self._kinds[taken.request_type]
        rows = kind.rows_of(request := kind.request.FromString(taken.request))
        try:
            places, _ = kind.sifted(tx, request, rows)
            taking.make(tx, kind, request, rows, places, taken.number, repeats.fingerprints_of(request, places))
        except Refusal as refusal:
            listed, words = _listed(tx, taken.number), refusal.violations[0].words
            raise _needed(f"undo import {listed.number}, of {listed.kind}, first; without this one, {words}") from None

    def _require_sound(self, tx: Transaction, undone: Standing, written: set[Need]) -> None:
        """Check what making imports again misses: entries that came with no source, and those that need a price."""
        for (records, code), _, made in changes.rewritten(undone.changes):
            if records is CLIENTS:
                self._require_account(tx, made, tx.get(CLIENTS, code))
        with_business = [directory.client_of(tx, key[1]) for records, key in written if records is BUSINESS]
        for clients in directory.everyone(tx) if PRICES.need(tx.today) in written else [with_business]:
            for client, settled in self._books.open_day(tx, clients):
                for words in chain((fault.words for _, fault in faults_of(settled)), _in_expired_series(tx, settled)):
                    raise _needed(f"today's business of {client.code} needs it; without it, {words}")

    def _require_account(self, tx: Transaction, made: Client, left: Client | None) -> None:
        if not left and made.code in self._in_the_world:
            raise _needed(f"the world now has the client {made.code}")
        if (not left or left.registration.second_account != made.registration.second_account) and has_business(
            tx, made
        ):
            raise _needed(f"the account {made.code} has entries or collateral")


def _entangled(tx: Transaction, undone: Standing) -> tuple[list[Standing], set[Need]]:
    """The later imports to make again, and all that they and the undone one wrote.

    One that changed an account which another of them had read is among them, so that each meets the account as it was.
    """
    later, written, read = [], _written_by(undone), set[Need]()
    for (number,) in tx.execute(select(_number).where(_number > undone.number).order_by(_number)).all():
        taken = _standing(tx, number)
        writes, reads = _written_by(taken), set(map(CLIENTS.need, taken.changes.accounts))
        if written & (writes | reads) or read & writes:
            later.append(taken)
            written |= writes
            read |= reads
    return later, written


def _in_expired_series(tx: Transaction, settled: Settled) -> Iterator[str]:
    """Positions that were opened on the strength of a price that listed their series again."""
    for report in settled.reports:
        if not report.whole.previous and (expiry := expiries.expired_on(tx, series := report.instrument)):
            yield f"{series.commodity} {series.series} expired on {expiry}"


def _standing(tx: Transaction, number: int) -> Standing:
    if standing := tx.get(STANDING, number):
        return standing
    if listed := tx.get(IMPORT_LIST, number):
        why = "it was undone already" if listed.undone else f"it is of {listed.date}, which has closed"
        raise Refusal(BmfReason.UNKNOWN_IMPORT, "number", why)
    raise Refusal(BmfReason.UNKNOWN_IMPORT, "number")


def _listed(tx: Transaction, number: int) -> Import:
    listed = tx.get(IMPORT_LIST, number)
    assert listed, "an import is listed when it is made"
    return listed


def _written_by(taken: Standing) -> set[Need]:
    return {need for need, _, _ in changes.rewritten(taken.changes)}


def _needed(why: str) -> Refusal:
    return Refusal(BmfReason.IMPORT_NEEDED, "number", why)
