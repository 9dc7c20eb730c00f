"""What a page is given, and what it returns."""

import uuid
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from lastro_console.backend import Backend
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal

PAGE_SIZE = 50
_STATUSES = {
    "NOT_FOUND": HTTPStatus.NOT_FOUND,
    "PERMISSION_DENIED": HTTPStatus.FORBIDDEN,
    "INTERNAL": HTTPStatus.INTERNAL_SERVER_ERROR,
}


class Values(dict[str, str]):
    """What was typed or named. One that was not given is empty."""

    def __missing__(self, name: str) -> str:
        return ""

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> "Values":
        """Bytes that are not UTF-8 come from the server as lone surrogates, which protobuf would not take."""
        return cls({name: value.strip().encode(errors="replace").decode() for name, value in pairs})


@dataclass(frozen=True)
class Visit:
    backend: Backend
    path: Values  # the variable parts of the address
    given: Values  # the query or, in a post, the form


@dataclass(frozen=True)
class Page:
    template: str
    facts: Mapping[str, Any]
    failure: Refusal | Unavailable | None = None  # shown above the page, and deciding its status

    @property
    def status(self) -> HTTPStatus:
        if isinstance(self.failure, Refusal):
            return _STATUSES.get(self.failure.reason.status, HTTPStatus.UNPROCESSABLE_ENTITY)
        return HTTPStatus.SERVICE_UNAVAILABLE if self.failure else HTTPStatus.OK


@dataclass(frozen=True)
class Redirect:
    location: str


View = Callable[[Visit], Awaitable[Page | Redirect]]


def request_id_for(visit: Visit, failure: Exception | None) -> str:
    """The id that a form carries. After an outage the request may have taken effect, so a retry keeps its id."""
    return (isinstance(failure, Unavailable) and visit.given["request_id"]) or f"console-{uuid.uuid4().hex}"
