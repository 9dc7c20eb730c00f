"""The two replies to a query, the second with its rows or the name of their file (Câmbio manual II.9)."""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from lastro_gateway.desk.outgoing.files import Files
from lastro_gateway.desk.routes import Outgoing, Request
from lastro_gateway.markets import cutting
from lastro_gateway.markets.cambio import codes
from lastro_rsfn.layout import UNLIMITED, Field, Fields, Layout
from lastro_runtime.rpc.paging import LARGEST_PAGE
from lastro_runtime.service import Runtime

R = TypeVar("R")

BY_MESSAGE, BY_PSTA = "M", "S"  # TpRet. X also asks for a file, which its owner fetches


async def pages(request: Request, call: Callable[[Any], Awaitable[R]], query: Any) -> AsyncIterator[R]:
    """The pages of a list RPC, each fetched when it is wanted."""
    query.page_size = 0 if request.fields["TpRet"] == BY_MESSAGE else LARGEST_PAGE
    while True:
        page: Any = await call(query)
        yield page
        if not page.next_page_token:
            return
        query.page_token = page.next_page_token


class Answers:
    def __init__(self, runtime: Runtime) -> None:
        self._files, self._data = Files(runtime.store), runtime.settings.data

    async def answer(
        self, request: Request, layout: Layout, path: str, rows: AsyncIterator[Any], head: Fields | None = None
    ) -> list[Outgoing]:
        """`path` is where the rows go, such as Contrto.Evt, and `head` the fields around them."""
        if (first := await anext(rows, None)) is None:
            return nothing_found(request, layout)
        rows, fields = _chain(first, rows), head or {}
        if request.fields["TpRet"] == BY_MESSAGE:
            return _both(request, layout, await _in_the_message(request, layout, path, rows, fields))
        fields = {**fields, "SitCons": codes.IN_A_FILE}
        name = await self._files.write(request, _without_limits(layout), fields, path, rows)
        if request.fields["TpRet"] == BY_PSTA:
            await self._files.deliver(request.header.sender, name, self._data)
        return _both(request, layout, {"SitCons": codes.IN_A_FILE, "IdentdArq": name})


def nothing_found(request: Request, layout: Layout) -> list[Outgoing]:
    return _both(request, layout, {"SitCons": codes.NO_DATA})


def _both(request: Request, layout: Layout, fields: Fields) -> list[Outgoing]:
    return [request.reply(layout, {"SitCons": codes.REGISTERED}), request.reply(layout, fields)]


async def _chain(first: R, rest: AsyncIterator[R]) -> AsyncIterator[R]:
    yield first
    async for row in rest:
        yield row


async def _in_the_message(
    request: Request, layout: Layout, path: str, rows: AsyncIterator[Any], head: Fields
) -> Fields:
    taken, most = [], cutting.most_rows(layout, path)
    async for row in rows:
        taken.append(row)
        if len(taken) > most:  # one too many shows that there are more
            break
    whole = request.reply(layout, cutting.with_rows(head, path.split("."), taken) | {"SitCons": codes.COMPLETE}).fields
    fitted = cutting.cut(layout, whole, path)
    return fitted if fitted == whole else fitted | {"SitCons": codes.INCOMPLETE}


@cache
def _without_limits(layout: Layout) -> Layout:
    """A file has no limit on any repetition, not even within a row."""

    def freed(field: Field) -> Field:
        content = _without_limits(field.content) if isinstance(field.content, Layout) else field.content
        return replace(field, most=1 if field.most == 1 else UNLIMITED, content=content)

    return replace(layout, fields=tuple(map(freed, layout.fields)))
