"""How a route is declared. One declaration gives its handler, its guard, the checks on its input and its description.

    @route("GET", "/things/{name}", access.operator_only)
    async def get_thing(self, name: Name, brief: bool = False) -> Thing:

The parameters are those of the path and the query, except for `body`, which is the JSON sent, and `request`. The
model that is returned is the JSON answered. The docstring is the description.
"""

import inspect
import json
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Self, TypeVar, get_type_hints

from aiohttp import web
from pydantic import BaseModel, ValidationError, create_model

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal, violation
from lastro_runtime.rpc import access
from lastro_runtime.rpc.web_server import Uploads, caller_of

Handler = TypeVar("Handler", bound=Callable[..., Awaitable[Any]])

_LARGEST_JSON = 4_096
_MOST_MISTAKES = 5
_IGNORE_THEIR_QUERY = ("/day",)  # as they were released


class Json(BaseModel, strict=True, extra="forbid", use_attribute_docstrings=True, defer_build=True):
    """A body, sent or answered. One that is sent gives an example in `json_schema_extra`."""

    _headers: Mapping[str, str] | None = None

    def with_headers(self, headers: Mapping[str, str]) -> Self:
        self._headers = headers
        return self

    def response(self) -> web.Response:
        return web.json_response(self.model_dump(mode="json", exclude_none=True), headers=self._headers)


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    guard: access.Guard
    handler: Callable[..., Awaitable[Any]]
    takes: str = ""  # the media type of a body that is not JSON, which the handler reads itself
    gives: Mapping[int, tuple[str, str]] = field(default_factory=dict)  # further answers: media type and meaning

    @cached_property
    def hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler, include_extras=True)

    @property
    def body(self) -> type[Json] | None:
        return self.hints.get("body")

    @property
    def answer(self) -> type[Json] | None:
        return kind if issubclass(kind := self.hints["return"], Json) else None

    @cached_property
    def parameters(self) -> type[BaseModel] | None:
        fields: dict[str, Any] = {
            name: (self.hints[name], ... if parameter.default is parameter.empty else parameter.default)
            for name, parameter in inspect.signature(self.handler).parameters.items()
            if name not in ("self", "request", "body")
        }
        return create_model(self.handler.__name__, **fields) if fields else None

    @property
    def is_the_owners(self) -> bool:
        """A route under an ISPB is for that participant alone."""
        return "{ispb}" in self.path


def route(
    method: str, path: str, guard: access.Guard, *, takes: str = "", gives: Mapping[int, tuple[str, str]] | None = None
) -> Callable[[Handler], Handler]:
    def declare(handler: Handler) -> Handler:
        vars(handler)["route"] = Route(method, path, guard, handler, takes, gives or {})
        return handler

    return declare


def routes_of(group: object) -> Iterator[Route]:
    return (member.route for member in vars(type(group)).values() if hasattr(member, "route"))


def handlers_of(groups: Iterable[object]) -> list[web.RouteDef]:
    uploads = Uploads()
    return [
        web.route(one.method, one.path, partial(_handle, one, group, uploads))
        for group in groups
        for one in routes_of(group)
    ]


async def _handle(route: Route, group: object, uploads: Uploads, request: web.Request) -> web.StreamResponse:
    route.guard(caller := caller_of(request))
    if route.is_the_owners:
        access.owner_only(caller, request.match_info["ispb"])
    if route.guard is access.operator_only and route.method != "GET" and route.path not in _IGNORE_THEIR_QUERY:
        _check_query(route, request)
    arguments: dict[str, Any] = {"request": request} if "request" in route.hints else {}
    if route.parameters:
        given = {name: request.query[name] for name in request.query if request.query[name]} | request.match_info
        arguments |= dict(_checked(partial(route.parameters.model_validate, given)))
    if route.body:
        arguments["body"] = _body(route.body, await uploads.body_of(request, _LARGEST_JSON))
    answer: Json | web.StreamResponse = await route.handler(group, **arguments)
    return answer.response() if isinstance(answer, Json) else answer


def _check_query(route: Route, request: web.Request) -> None:
    """To ignore a misspelt or empty `dry_run`, or a filter on a deletion, would change what was meant to stay."""
    parameters = route.parameters.model_fields if route.parameters else ()
    known = [name for name in parameters if name not in request.match_info]
    for name, value in request.query.items():
        if name not in known:
            raise Refusal(Fault.BAD_FORMAT, name[:80], f"the query takes {', '.join(known) or 'no parameters'}")
        if not value:
            raise Refusal(Fault.BAD_FORMAT, name, "it has no value")


def _body(model: type[Json], content: bytes) -> BaseModel:
    extra = model.model_config.get("json_schema_extra")
    expected = f"expected a body like {json.dumps(extra['example'])}" if isinstance(extra, dict) else ""
    if len(content) > _LARGEST_JSON:
        raise Refusal(Fault.BAD_FORMAT, hint=f"the body has more than {_LARGEST_JSON:,} bytes; {expected}")
    text = content.decode(json.detect_encoding(content), "replace")  # PowerShell writes UTF-16, or a byte-order mark
    return _checked(partial(model.model_validate_json, text), expected)


def _checked(validate: Callable[[], BaseModel], expected: str = "") -> BaseModel:
    try:
        return validate()
    except ValidationError as invalid:
        raise Refusal.of(
            violation(
                Fault.BAD_FORMAT,
                ".".join(map(str, error["loc"]))[:80],
                "; ".join(filter(None, [error["msg"][0].lower() + error["msg"][1:], expected])),
            )
            for error in invalid.errors()[:_MOST_MISTAKES]
        ) from None
