"""The reference data."""

from typing import Annotated

from aiohttp import web
from pydantic import Field

from lastro.api.runtime.v1.world_pb2 import WorldEdit
from lastro_gateway.channels.http.table import Json, route
from lastro_gateway.control.world import SystemWorld
from lastro_runtime.duties.world.servicer import refusal_of, refusing_mistakes
from lastro_runtime.rpc import access
from lastro_runtime.rpc.web_server import Uploads, caller_of
from lastro_world import LARGEST_TEXT, decode_world

_TOML = "application/toml"

DryRun = Annotated[bool, Field(description="Check and report the load, and change nothing.")]


class Values(Json):
    before: str
    after: str


class Entry(Json):
    table: str
    entry: str
    keys: dict[str, Values] | None = None
    """Of an entry that changed, what did."""


class Loaded(Json):
    added: list[Entry]
    changed: list[Entry]
    kept: int
    """How many entries the running world has besides the file's."""
    version: int


class WorldRoutes:
    def __init__(self, world: SystemWorld) -> None:
        self._world = world
        self._uploads = Uploads()

    @route("GET", "/world", access.anyone, gives={200: (_TOML, "The world file.")})
    async def get_world(self, request: web.Request) -> web.Response:
        """Read the running world, as a file that can be edited and loaded.

        A participant gets only what is public or its own.
        """
        return web.Response(text=await self._world.text_for(caller_of(request)), content_type=_TOML)

    @route("POST", "/world", access.operator_only, takes=_TOML)
    async def load_world(self, request: web.Request, dry_run: DryRun = False) -> Loaded:
        """Add a world file's new entries, and apply those that it changes. Nothing is removed."""
        if request.content_type.startswith("multipart/"):
            raise refusal_of(["this is a multipart upload; send the file alone, as curl does with --data-binary @FILE"])
        if len(content := await self._uploads.body_of(request, LARGEST_TEXT)) > LARGEST_TEXT:
            raise refusal_of([f"it has more than {LARGEST_TEXT // 2**20} MiB"])
        with refusing_mistakes():
            text = decode_world(content, "the world")
        loaded = await self._world.load(text, dry_run=dry_run)
        await self._world.until_taken_up(loaded.version if not dry_run else 0)
        return Loaded(
            added=[_entry(edit) for edit in loaded.edits if not edit.changes],
            changed=[_entry(edit) for edit in loaded.edits if edit.changes],
            kept=loaded.kept,
            version=loaded.version,
        )


def _entry(edit: WorldEdit) -> Entry:
    keys = {one.key: Values(before=one.before, after=one.after) for one in edit.changes}
    return Entry(table=edit.table, entry=edit.entry, keys=keys or None)
