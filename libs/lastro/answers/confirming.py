"""Answers for the other side at a moment that the user chooses."""

import re
import secrets
from collections.abc import Callable, Iterator

import grpc

from lastro.answers import cambio, selic
from lastro.answers.answer import Answer, Subject
from lastro.api.contracts.v1 import waiting_pb2, waiting_pb2_grpc
from lastro.api.selic.v1 import pending_pb2, pending_pb2_grpc
from lastro.calling.errors import BadInput, suggestion
from lastro.calling.failures import calling
from lastro_market.selic import LAST_NUMBER

ChannelTo = Callable[[str], grpc.Channel]  # by the service's name

# What can wait, by the tag of its number. A message that has several of these tags is about the first.
SUBJECTS = {"NumSeqIncorpc": "incorporation", "NumSeqEdic": "draft", "NumOpSEL": "operation", "RegOpCaml": "deal"}
_SECONDS = 30
_SERIALS = 10**9


def waiting(channel_to: ChannelTo, subject: Subject | None = None) -> list[Answer]:
    """The answers that are awaited about one thing or about any. A participant's certificate gets only its own."""
    tag, number = subject or ("", 0)
    found = []
    if tag in ("", "NumOpSEL") and number <= LAST_NUMBER:
        with calling("selic"):
            operations = pending_pb2_grpc.PendingServiceStub(channel_to("selic"))
            awaited = operations.ListAwaited(pending_pb2.ListAwaitedRequest(number=number), timeout=_SECONDS)
        found += sorted(selic.answers(awaited), key=lambda one: one.about[0] != subject)
    if tag != "NumOpSEL":
        with calling("contracts"):
            registry = waiting_pb2_grpc.WaitingServiceStub(channel_to("contracts"))
            found += cambio.answers(
                registry.ListWaiting(waiting_pb2.ListWaitingRequest(number=number), timeout=_SECONDS)
            )
    return [one for one in found if not subject or subject in one.about]


def documents(channel_to: ChannelTo, subject: Subject) -> Iterator[str]:
    """The next step: one message or, for a clearing house in a flow, three. Send each before taking the next."""
    found = waiting(channel_to, subject)
    if not found:
        raise BadInput(f"{in_words(subject)} waits for no answer that this caller may give")
    given = set()
    while found:
        answer, serial = found[0], secrets.randbelow(_SERIALS)
        given.add(answer.name)
        yield answer.document(answer.nuop(serial), f"CONFIRM{serial:09}")
        rest = waiting(channel_to, subject) if answer.in_flow else ()
        found = [one for one in rest if one.in_flow and one.sender == answer.sender and one.name not in given]


def in_words(subject: Subject) -> str:
    return f"{SUBJECTS[subject[0]]} {subject[1]}"


def subject_of(tag: str, number: object) -> Subject:
    if tag not in SUBJECTS:
        raise BadInput(f"{tag} names nothing that can wait; expected {', '.join(SUBJECTS)}{suggestion(tag, SUBJECTS)}")
    if not re.fullmatch("0*[1-9][0-9]{0,17}", text := str(number).strip()):
        raise BadInput(f"{tag} is a whole number from 1 up, not {text[:40]!r}")
    return tag, int(text.lstrip("0"))
