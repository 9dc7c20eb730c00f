"""The OpenAPI description of a table of routes."""

import inspect
from collections.abc import Sequence
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from pydantic.json_schema import models_json_schema

from lastro_gateway.channels.http.table import Json, Route
from lastro_runtime.rpc import access

_JSON = "application/json"
_SCHEMAS = "#/components/schemas/"
_CALLERS: dict[access.Guard, str] = {
    access.anyone: "any",
    access.operator_only: "the operator's",
    access.operator_or_services: "the operator's or a service's",
    access.participants_only: "a participant's",
}


class Error(Json):
    error: str
    """The cause. The Lastro-Error header has it too."""


def describe(routes: Sequence[Route]) -> dict[str, Any]:
    models = {model: None for one in routes for model in (Error, one.body, one.answer) if model}
    _, schemas = models_json_schema([(model, "validation") for model in models], ref_template=_SCHEMAS + "{model}")
    paths: dict[str, dict[str, object]] = {}
    for one in routes:
        paths.setdefault(one.path, {})[one.method.lower()] = _operation(one)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Lastro's gateway", "version": version("lastro")},
        "paths": paths,
        "components": {"schemas": schemas["$defs"]},
    }


def summary_of(route: Route) -> str:
    return (inspect.getdoc(route.handler) or "").partition("\n")[0]


def _operation(route: Route) -> dict[str, object]:
    more = (inspect.getdoc(route.handler) or "").partition("\n")[2].strip()
    caller = "that participant's" if route.is_the_owners else _CALLERS[route.guard]
    operation: dict[str, object] = {
        "operationId": route.handler.__name__,
        "summary": summary_of(route),
        "description": f"{more}\n\nUnder mutual TLS it takes {caller} certificate.".lstrip(),
        "parameters": _parameters(route),
        "responses": _responses(route),
    }
    if content := _json(route.body) if route.body else _raw(route.takes):
        operation["requestBody"] = {"required": True, "content": content}
    return operation


def _parameters(route: Route) -> list[dict[str, object]]:
    schemas = route.parameters.model_json_schema()["properties"] if route.parameters else {}
    return [
        {
            "name": name,
            "in": "path" if f"{{{name}}}" in route.path else "query",
            "required": "default" not in schema,
            "description": schema.pop("description"),
            "schema": schema,
        }
        for name, schema in schemas.items()
    ]


def _responses(route: Route) -> dict[str, object]:
    has_body = bool(route.body or route.takes)
    errors = {
        HTTPStatus.BAD_REQUEST: has_body and "The body was cut short.",
        HTTPStatus.FORBIDDEN: "The certificate, the Host or the Origin does not allow this, or Lastro's flags do not.",
        HTTPStatus.NOT_FOUND: "{" in route.path and "The path names nothing that Lastro has.",
        HTTPStatus.REQUEST_TIMEOUT: has_body and "The body came too slowly.",
        HTTPStatus.UNPROCESSABLE_ENTITY: (route.parameters or route.method != "GET") and "Refused. Nothing changed.",
        HTTPStatus.SERVICE_UNAVAILABLE: "A service is down or busy. Ask again.",
    }
    answers = {int(status): (_json(Error), meaning) for status, meaning in errors.items() if meaning}
    if route.answer:
        answers[HTTPStatus.OK] = _json(route.answer), "Done."
    answers |= {status: (_raw(media_type), meaning) for status, (media_type, meaning) in route.gives.items()}
    return {
        str(status): {"description": meaning} | ({"content": content} if content else {})
        for status, (content, meaning) in sorted(answers.items())
    }


def _json(model: type[Json]) -> dict[str, object]:
    return {_JSON: {"schema": {"$ref": _SCHEMAS + model.__name__}}}


def _raw(media_type: str) -> dict[str, object]:
    return {media_type: {"schema": {"type": "object" if media_type == _JSON else "string"}}} if media_type else {}
