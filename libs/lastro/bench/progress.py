"""Tells standard error how far a run is."""

import asyncio
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_REFRESH_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


def say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


@contextmanager
def showing(words: Callable[[], str]) -> Iterator[None]:
    """On a terminal, keep one line up to date for as long as the block lasts."""
    if not sys.stderr.isatty():
        yield
        return

    async def refresh() -> None:
        while True:
            print(_CLEAR_LINE + words(), end="", file=sys.stderr, flush=True)
            await asyncio.sleep(_REFRESH_SECONDS)

    refreshing = asyncio.create_task(refresh())
    try:
        yield
    finally:
        refreshing.cancel()
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
