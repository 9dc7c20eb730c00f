"""Plays a scenario against a system."""

import random
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal
from xml.etree.ElementTree import Element

from lastro.calling.errors import BadInput, Fault, LastroError, Refused, Unavailable
from lastro.calling.values import Value, text_of
from lastro.client.connection import Client
from lastro.client.messages import Fields
from lastro.scenarios.faults import set_fault
from lastro.scenarios.model import Scenario, Step
from lastro.scenarios.placeholders import filled, filled_table
from lastro_market.wording import counted

_NUMBERS = range(100_000, 800_000)  # clear of the examples' Selic operations, and of return numbers
_RETRY_SECONDS = 0.1


@dataclass(frozen=True)
class Played:
    step: Step
    outcome: Literal["passed", "failed", "skipped"]
    seconds: float = 0.0
    got: str = ""  # what came back, in a word or two
    nuop: str = ""
    problems: tuple[str, ...] = ()


class _Unexpected(LastroError):
    """What came back is not what the step expects. Each line is a difference."""


def play(scenario: Scenario, client: Client) -> Iterator[Played]:
    """Each step's result as it ends. The steps after one that fails are skipped."""
    player, failed = _Player(scenario, client), False
    try:
        for step in scenario.steps:
            played = Played(step, "skipped") if failed else player.play(step)
            failed |= played.outcome == "failed"
            yield played
    finally:
        with suppress(LastroError):
            player.clear_faults()


class _Player:
    def __init__(self, scenario: Scenario, client: Client) -> None:
        self._scenario, self._client = scenario, client
        self._known: dict[str, Value] = {}
        self._got = self._nuop = ""
        self._sent: str | bytes = ""
        self._faults: set[int] = set()

    def clear_faults(self) -> None:
        """End those that this scenario set, and no one else's."""
        for fault in self._client.faults.list() if self._faults else ():
            if fault.id in self._faults:
                self._client.faults.clear(fault)

    def play(self, step: Step) -> Played:
        began, problems, self._got, self._nuop = time.monotonic(), list[str](), "", ""
        try:
            self._known["today"] = self._client.today
            if step is self._scenario.steps[0]:
                self._begin()
            self._capture(step, self._take(step, filled(step.subject, self._known)))
        except LastroError as error:
            problems = [line.strip() for line in str(error).splitlines()]
        outcome: Literal["passed", "failed"] = "failed" if problems else "passed"
        return Played(step, outcome, time.monotonic() - began, self._got, self._nuop, tuple(problems))

    def _begin(self) -> None:
        scenario = self._scenario
        if scenario.first_day not in (None, self._known["today"]):
            raise BadInput(f"the scenario begins on {scenario.first_day}, but the day is {self._known['today']}")
        drawn = random.SystemRandom().sample(_NUMBERS, len(scenario.numbers))
        self._known |= zip(scenario.numbers, drawn, strict=True)
        for name, value in scenario.values.items():
            self._known[name] = filled(value, self._known)
        self._watch_outboxes()

    def _watch_outboxes(self) -> None:
        for ispb in {self._text(step.subject) for step in self._scenario.steps if step.action == "outbox"}:
            self._client.outbox(ispb).skip()

    def _take(self, step: Step, subject: Value) -> Fields | None:
        client, name = self._client, text_of(subject)
        content = self._text(step.content) if isinstance(step.content, str) else step.content
        fields = filled_table(step.fields, self._known)
        match step.action:
            case "send":
                return self._send(step, client.build(name, self._text(step.sender), **fields))
            case "send_file":
                return self._send(step, content)
            case "sample":
                return self._send(step, client.sample(name, self._text(step.sender) or None, **fields))
            case "resend":
                return self._send(step, self._sent)
            case "outbox":
                message = client.outbox(name).take(step.code, filled_table(step.expect, self._known), step.within)
                self._got = message.code
                return message
            case "call":
                return self._call(step, name, fields)
            case "import":
                self._got = counted(client.import_sheet(name, content), "row")
            case "advance":
                self._got = str(client.advance(_day(subject)))
            case "clock":
                is_minutes = name.isdecimal() and len(name) < 5
                self._got = str(client.set_clock(timedelta(minutes=int(name)) if is_minutes else name).time())
            case "fault" if name == "clear":
                self.clear_faults()
            case "fault":
                self._faults.add(set_fault(client.faults, name, fields).id)
            case "snapshot":
                client.snapshots.save(name)
            case "restore" | "reset":
                self._got = str(client.reset() if step.action == "reset" else client.snapshots.restore(name))
                self._watch_outboxes()
        return None

    def _call(self, step: Step, rpc: str, fields: dict[str, Value]) -> Fields:
        deadline = time.monotonic() + (step.within or 0)
        while True:
            try:
                return self._judged(step, *self._answer_to(rpc, fields))
            except _Unexpected:
                if time.monotonic() >= deadline:
                    raise
            time.sleep(_RETRY_SECONDS)

    def _answer_to(self, rpc: str, fields: dict[str, Value]) -> tuple[Fields, Sequence[Fault]]:
        try:
            return self._client.call(rpc, **fields), ()
        except Refused as refusal:
            return Fields(Element("refusal")), refusal.faults or [Fault("", "", str(refusal))]

    def _send(self, step: Step, document: str | bytes) -> Fields | None:
        self._sent = document
        try:
            reply = self._client.send(document)
        except Unavailable:
            if not step.unanswered:
                raise
            self._got = "no reply"
            return None
        self._nuop = reply.nuop
        if step.unanswered:
            raise _Unexpected(f"expected no reply, but {reply.code} came")
        return self._judged(step, reply, reply.faults, reply.code)

    def _judged(self, step: Step, answer: Fields, faults: Sequence[Fault], code: str = "") -> Fields:
        codes = [fault.code for fault in faults]
        self._got = " ".join(filter(None, [code, *dict.fromkeys(codes)]))
        if bool(faults) != bool(step.refused) or not set(step.refused) <= {*codes, *(one.rule for one in faults)}:
            wanted = f"a refusal with {' and '.join(step.refused)}" if step.refused else "it to be accepted"
            got = "it was refused:" if faults else "it was accepted"
            raise _Unexpected("\n".join([f"expected {wanted}, but {got}", *map(str, faults)]))
        if differences := answer.differences(filled_table(step.expect, self._known)):
            raise _Unexpected("\n".join(differences))
        return answer

    def _capture(self, step: Step, answer: Fields | None) -> None:
        for name, path in step.capture.items():
            if answer is None or (text := answer.get(path)) is None:
                raise _Unexpected(f"capture.{name}: there is no {path} in {repr(answer)[:500]}")
            self._known[name] = text

    def _text(self, value: Value) -> str:
        return text_of(filled(value, self._known))


def _day(value: Value) -> date | int:
    text = text_of(value)
    try:
        return date.fromisoformat(text) if "-" in text else int(text)
    except ValueError:
        raise BadInput(f"cannot advance to {text[:40]}, which is neither a date nor a number of days") from None
