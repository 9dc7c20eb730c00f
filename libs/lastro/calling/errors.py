"""What the client raises."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from lastro_market.wording import fault_in_words

NOT_ON_WINDOWS = "on Windows Lastro is a client only; run the services in WSL or in Docker, and connect to them"


@dataclass(frozen=True, slots=True)
class Fault:
    """One reason for a refusal."""

    code: str  # as it came: ECAM0519 in a message, ECAM9012 from a service
    tag: str  # the path of the field at fault, if one is
    description: str
    rule: str = field(default="", compare=False)  # the code that names the rule, such as ECAM9012

    def __str__(self) -> str:
        return fault_in_words(self)


class LastroError(Exception):
    """The base of the others."""


class BadInput(LastroError, ValueError):
    """An argument is wrong, and nothing was done."""


class Refused(LastroError):
    """Lastro understood, and said no."""

    def __init__(self, words: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(words)
        self.faults = tuple(faults)


class Unavailable(LastroError, ConnectionError):
    """No answer came. A message may still take effect: send the same one again to get its reply."""


class NotDelivered(LastroError, TimeoutError):
    """The message waited for did not reach the outbox in time."""


class CannotStart(LastroError):
    """A system of one's own did not become healthy. The message ends with the end of its log."""


class StandInWarning(UserWarning):
    """A sample has a made-up value, since the world or its past lacks the real one. It will probably be refused."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a complaint about an unknown name."""
    by_lower_case = {one.lower(): one for one in known}
    close = difflib.get_close_matches(name.lower(), by_lower_case, 1)
    return f"; did you mean {by_lower_case[close[0]]}?" if close else ""
