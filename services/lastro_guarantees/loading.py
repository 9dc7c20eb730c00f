"""What a load of the world does to the clients. They may have come from an import, or have changed since they came."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lastro_guarantees.domain.clients import Client, with_profile
from lastro_guarantees.reference import client_of
from lastro_guarantees.store import BOOKS, BUSINESS, CLIENTS, COLLATERAL
from lastro_runtime.storage import Transaction
from lastro_runtime.world import Objection
from lastro_runtime.world.change import Change, Edit
from lastro_runtime.world.stored import Loading
from lastro_runtime.world.tables import guarantees as tables

_ROUTING = ("profile", "second_account", "special_operator", "mini_model", "arbitrageur")


def _apply(tx: Transaction, change: Change) -> None:
    for edit, known in _with_stored(tx, change):
        tx.put(CLIENTS, _edited(known, edit) if known else client_of(edit.after))


def _objections(tx: Transaction, change: Change) -> Iterator[Objection]:
    for edit, known in _with_stored(tx, change):
        if known is None:
            continue
        client = _edited(known, edit)
        keys = [key for key in _ROUTING if _value(known, key) != _value(client, key)]
        if keys and _has_business(tx, known):
            words = "the client has trades or collateral, whose accounts depend on it"
            yield from (Objection.to(edit.after, key, words) for key in keys)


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


def _has_business(tx: Transaction, client: Client) -> bool:
    return bool(
        tx.get(BUSINESS, (tx.today, client.code))
        or tx.get(COLLATERAL, client.code)
        or tx.select(BOOKS, BOOKS.table.c.client == client.code, limit=1)
    )


LOADING = Loading(_apply, _objections)
