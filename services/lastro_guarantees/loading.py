"""What a load of the world does to the clients. They may have come from an import, or have changed since they came."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lastro_guarantees import directory
from lastro_guarantees.books import Books, has_business
from lastro_guarantees.cprs import release_credits
from lastro_guarantees.custody import with_custodian
from lastro_guarantees.domain.clients import Client, with_profile
from lastro_guarantees.reference import Reference, client_of
from lastro_guarantees.store import BUSINESS, CLIENTS, PRICES
from lastro_runtime.duties.world.stored import Loading
from lastro_runtime.storage import Transaction
from lastro_world import Objection, World
from lastro_world.change import Change, Edit
from lastro_world.tables import guarantees as tables

_ROUTING = ("profile", "second_account", "special_operator", "mini_model", "arbitrageur")


def _apply(tx: Transaction, change: Change) -> None:
    for edit, known in _with_stored(tx, change):
        tx.put(CLIENTS, client := _edited(known, edit) if known else client_of(edit.after))
        if known:
            release_credits(tx, client)


def _objections(tx: Transaction, change: Change) -> Iterator[Objection]:
    for edit, known in _with_stored(tx, change):
        if known:
            yield from (Objection.to(edit.after, *found) for found in _problems(tx, known, _edited(known, edit)))
    for law in change.of(tables.Cpmf):
        key = "until" if "until" in law.keys else "gold_transfer_taxed_until"
        yield from (Objection.to(law.after, key, words) for words in _faults(tx, change.after))
    requoted = [edit.after for edit in change.of(tables.Commodity) if edit.before and "multiplier" in edit.keys]
    in_use = _quoted_in_use(tx, change.before) if requoted else set()
    for row in requoted:
        if row.code in in_use:
            yield Objection.to(row, "multiplier", "positions or today's prices are in the unit that it has now")


def _problems(tx: Transaction, known: Client, client: Client) -> Iterator[tuple[str, str]]:
    keys = [key for key in _ROUTING if _value(known, key) != _value(client, key)]
    if keys and has_business(tx, known):
        yield from ((key, "the client has trades or collateral, whose accounts depend on it") for key in keys)
    if client.bank not in ("", known.bank) and (bank := with_custodian(tx, known).bank) not in ("", client.bank):
        yield "bank", f"the client has federal bonds from {bank}, which no bank could then withdraw"


def _faults(tx: Transaction, world: World) -> Iterator[str]:
    """What would keep the open day from closing: a transfer of gold that is taxed now, and has no price."""
    todays = tx.select(BUSINESS, BUSINESS.table.c.date == tx.today)
    clients = [directory.client_of(tx, business.client) for business in todays if business.entries]
    for client, settled in Books(Reference(world)).open_day(tx, clients):
        yield from (f"today's business of {client.code} would be refused: {one.words}" for _, one in settled.faults)


def _with_stored(tx: Transaction, change: Change) -> list[tuple[Edit[tables.Client], Client | None]]:
    edits = change.of(tables.Client)
    tx.prefetch(CLIENTS.need(edit.after.code) for edit in edits)
    return [(edit, tx.get(CLIENTS, edit.after.code)) for edit in edits]


def _edited(known: Client, edit: Edit[tables.Client]) -> Client:
    """Only what the entry changes, or as a new one says, is taken from it. Its routing is taken whole, as checked."""
    listed, keys = client_of(edit.after), set(edit.keys if edit.before else edit.after.model_fields_set) - {"code"}
    if not keys.isdisjoint(_ROUTING):
        keys.update(_ROUTING)
    registration = with_profile(known.registration, listed.profile) if "profile" in keys else known.registration
    registered = keys & {"name", "second_account"}
    registration = replace(registration, **{key: _value(listed, key) for key in registered})
    own = {key: _value(listed, key) for key in keys - registered - {"profile"}}
    return replace(known, registration=registration, **own)


def _value(client: Client, key: str) -> Any:
    return getattr(client if hasattr(client, key) else client.registration, key)


def _quoted_in_use(tx: Transaction, world: World) -> set[str]:
    """The commodities that have positions or today's prices, all of which are in the unit that the world gives."""
    books, prices = Books(Reference(world)), tx.get(PRICES, tx.today)
    days = (settled for page in directory.everyone(tx) for _, settled in books.open_day(tx, page))
    held = {report.instrument.commodity for settled in days for report in settled.reports}
    return held | {price.instrument.commodity for price in (prices.prices if prices else ())}


LOADING = Loading(_apply, _objections)
