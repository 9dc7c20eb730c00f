"""The files that answer queries. They are written and read in parts, so their size costs no memory."""

import asyncio
import contextlib
import secrets
from collections.abc import AsyncIterable, AsyncIterator, Mapping
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from lastro_gateway.desk.outgoing.folders import delivering, folder_of
from lastro_gateway.desk.routes import Request
from lastro_gateway.store import FILE_PARTS, FilePart
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_rsfn import codec
from lastro_rsfn.layout import Layout
from lastro_runtime.storage import Store, Transaction

FILE_ENCODING = "utf-16be"  # the catalogue's, for every file
_CHARACTERS_A_PART = 2**17


class Files:
    def __init__(self, store: Store) -> None:
        self._store = store

    async def write(
        self,
        request: Request,
        layout: Layout,
        fields: Mapping[str, Any],
        group: str,
        rows: AsyncIterable[Any],
    ) -> str:
        """Store the R1 with any number of rows in the group or field at this path. Returns the name for IdentdArq."""
        before, row_layout, after = codec.write_around(layout, request.reply(layout, fields).fields, group)
        tag = group.rpartition(".")[2]

        def written(row: Any) -> str:
            return (
                codec.write(row_layout, row) if isinstance(row, Mapping) else f"<{tag}>{codec.escape(str(row))}</{tag}>"
            )

        async def pieces() -> AsyncIterator[str]:
            yield f'<?xml version="1.0"?>\n{before}\n'
            async for row in rows:
                yield written(row) + "\n"
            yield f"{after}\n"

        return await self.write_text(request, layout.code, pieces())

    async def write_text(self, request: Request, code: str, pieces: AsyncIterable[str], ending: str = "xml") -> str:
        # Each attempt has a name of its own, which no one learns until the file is whole.
        ispb, name = request.header.sender, f"{code}-{request.header.nuop}-{secrets.token_hex(4)}.{ending}"
        numbers, waiting, size = count(), list[str](), 0

        async def save() -> None:
            content = "".join(waiting).encode(FILE_ENCODING)
            part = FilePart(ispb, name, next(numbers), content, request.business_day.toordinal())
            await self._store.write(lambda tx: tx.put(FILE_PARTS, part))

        try:
            async for piece in pieces:
                waiting.append(piece)
                if (size := size + len(piece)) >= _CHARACTERS_A_PART:
                    await save()
                    waiting, size = [], 0
            await save()
        except Exception:
            with contextlib.suppress(Unavailable):
                await self._store.write(partial(_discard, ispb=ispb, name=name))
            raise
        return name

    async def deliver(self, ispb: str, name: str, data: Path) -> None:
        """Copy a stored file to its owner's drop folder. If that fails, the query is tried again with a new file."""
        try:
            with contextlib.ExitStack() as finishing:
                file = finishing.enter_context(delivering(folder_of(data, ispb), name))
                async for content in self.read(ispb, name):
                    await asyncio.to_thread(file.write, content)
                await asyncio.to_thread(finishing.close)
        except OSError as error:
            await self._store.write(partial(_discard, ispb=ispb, name=name))
            raise Unavailable(f"cannot write to the drop folder of {ispb}: {error.strerror}") from error

    async def read(self, ispb: str, name: str) -> AsyncIterator[bytes]:
        for number in count():
            key = ispb, name, number
            part = await self._store.read(partial(_part, key=key)) if (ispb + name).isprintable() else None
            if part:
                yield part.content
            elif number:
                return
            else:
                raise Refusal(Fault.UNKNOWN_FILE)


def _part(tx: Transaction, key: tuple[str, str, int]) -> FilePart | None:
    return tx.get(FILE_PARTS, key)


def _discard(tx: Transaction, ispb: str, name: str) -> None:
    table = FILE_PARTS.table
    tx.execute(table.delete().where(table.c.ispb == ispb, table.c.name == name))
