"""Turns a page into HTML. Every value is escaped, and nothing here or in a template marks one as safe."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

from aiohttp import web

from lastro_console import spelling
from lastro_console.backend import Glance
from lastro_console.page import Page, Values
from lastro_world import World
from lastro_world.tables.network import Participant

if TYPE_CHECKING:
    import jinja2


def render(page: Page, request: web.Request, given: Values, glance: Glance) -> str:
    def here(**changes: str) -> str:
        """This page's address, with parts of its query changed or, if empty, left out."""
        return spelling.address(request.path, **{**given, **changes})

    shared = {"given": given, "glance": glance, "names": _names(glance.world), "here": here, "request": request}
    return _templates().get_template(page.template).render({**shared, **page.facts, "failure": page.failure})


@lru_cache(maxsize=1)
def _names(world: World) -> dict[str, str]:
    return {one.ispb: one.name for one in world.rows(Participant)}


@cache
def _templates() -> "jinja2.Environment":
    import jinja2  # at the first visit, so that a console which nobody opens does not slow the start

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lastro_console"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= spelling.FILTERS
    environment.globals["address"] = spelling.address
    return environment
