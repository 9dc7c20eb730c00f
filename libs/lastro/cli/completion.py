"""What the shell offers for an argument. Each list is read only when Tab asks for it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from lastro.topology import SERVICES

Offers = list[tuple[str, str]]  # each value with its help


def requests(incomplete: str) -> Offers:
    from lastro_rsfn.served import REQUESTS

    return _matching({code: request.name for code, request in REQUESTS.items()}, incomplete)


def messages(incomplete: str) -> Offers:
    from lastro_rsfn import served

    return _matching(served.names(), incomplete)


def errors_and_messages(incomplete: str) -> Offers:
    from lastro_market import errors
    from lastro_rsfn.meanings import meanings as tags

    meanings = {code: rule.meaning for rule, one in errors.official().items() for code in one.codes}
    meanings |= {code: rule.meaning for code, rule in errors.table().items()}
    named = [(tag, meaning.words) for tag, meaning in tags().items() if tag.startswith(incomplete)]
    return _matching(meanings, incomplete) + messages(incomplete) + named


def services(incomplete: str) -> Offers:
    return [(name, "") for name in SERVICES if name.startswith(incomplete)]


def offer_by_name(command: Any) -> None:
    """Any command's `service` or `code` is completed, unless its declaration offers something already."""
    for parameter in command.params:
        if offers := {"service": services, "code": requests}.get(parameter.name):
            parameter.shell_complete = partial(_declared_or, parameter.shell_complete, offers)
    for subcommand in getattr(command, "commands", {}).values():
        offer_by_name(subcommand)


def _declared_or(declared: Any, offers: Callable[[str], Offers], context: object, incomplete: str) -> Any:
    from typer.core import CompletionItem  # type: ignore[attr-defined]

    return declared(context, incomplete) or [CompletionItem(value, help=words) for value, words in offers(incomplete)]


def _matching(offers: Mapping[str, str], incomplete: str) -> Offers:
    """In the case that the user began in, since the shell drops what does not begin as typed."""
    spell = str.lower if incomplete.islower() else str.upper
    return [(spell(code), words) for code, words in offers.items() if code.startswith(incomplete.upper())]
