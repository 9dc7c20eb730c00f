"""What a participant may read of the world: what is public, and what is its own."""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any

from lastro_market.participants import Role
from lastro_market.selic import AccountKind
from lastro_world import World, writing
from lastro_world.row import Row
from lastro_world.tables.guarantees import Client
from lastro_world.tables.network import Participant
from lastro_world.tables.selic import Account

_View = Callable[[Any, Participant], Row | None]  # of an entry, for a reader


_OF_AN_ACCOUNT = ("number", "owner", "kind")
_CENTRAL_KINDS = ("issuer", "rediscount", "clearing")


def seen_by(world: World, ispb: str, *, for_samples: bool = False) -> World:
    """A valid world of its own. One who is no participant reads only what is public.

    No operation can be commanded without the other side's account, so samples are given the number of one.
    """
    stranger = Participant.model_construct(ispb=ispb, name="", roles=frozenset())
    reader = next((one for one in world.rows(Participant) if one.ispb == ispb), stranger)
    rows = [VIEWS[row.table](row, reader) for row in world.entries() if row.table in VIEWS]
    if for_samples and Role.SELIC in reader.roles:
        others = (one for one in world.rows(Account) if one.kind is AccountKind.OWN and one.owner != ispb)
        rows += [_with_only(one, _OF_AN_ACCOUNT) for one in islice(others, 1)]
    seen = World.of(filter(None, rows))
    seen.text = writing.text_of(seen.entries())
    return seen


def _public(row: Row, reader: Participant) -> Row:
    return row


def _own(*owners: str, public: tuple[str, ...] = ()) -> _View:
    """Whole for a participant that one of the `owners` keys names. Any other sees the `public` keys, if any."""

    def view(row: Row, reader: Participant) -> Row | None:
        if any(getattr(row, key) == reader.ispb for key in owners):
            return row
        return _with_only(row, public) if public else None

    return view


def _for(*roles: Role) -> _View:
    return lambda row, reader: None if reader.roles.isdisjoint(roles) else row


def _account(row: Account, reader: Participant) -> Row | None:
    """Everyone deals with the Treasury, the central bank and the clearing houses, and so knows their numbers."""
    if reader.ispb in (row.owner, row.depositor):
        return row
    return _with_only(row, _OF_AN_ACCOUNT) if row.kind.startswith(_CENTRAL_KINDS) and not row.depositor else None


def _client(row: Client, reader: Participant) -> Row | None:
    """Any bank may deposit for a client that names none, which takes the client's code and no more."""
    if row.bank == reader.ispb or Role.CLEARING_HOUSE in reader.roles:
        return row
    return None if row.bank or not reader.roles else Client.model_construct(code=row.code, name="")


def _with_only(row: Row, keys: tuple[str, ...]) -> Row:
    return row.model_construct(**{key: getattr(row, key) for key in keys if key in row.model_fields_set})


# A table that is not here is shown to no participant. [[repo]] is one, since it names the other side's account.
VIEWS: Mapping[str, _View] = {
    **dict.fromkeys(("commodity", "cpmf", "currency", "error_code", "hours", "nature", "rate", "security"), _public),
    "participant": _own("ispb", public=("ispb", "name", "roles", "automatic")),
    "opening_position": _own("bank"),
    "rde": _for(Role.FX_BANK, Role.FX_BROKER),  # it is no bank's, and any of them may contract on it
    "account": _account,
    "auction_award": _own("winner"),
    "selic_profile": _own("ispb", "settling_bank", public=("ispb", "settling_bank")),
    "settlement_limit": _own("settling_bank", "non_settling"),
    "client": _client,
}
