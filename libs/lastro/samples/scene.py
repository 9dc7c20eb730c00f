"""What a sample is made from: the world, the day, the past and a sender."""

import itertools
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TypeVar

from lastro.answers.answer import Answer
from lastro.answers.cambio import SETTLEMENT
from lastro.samples.past import Past
from lastro_market.participants import CENTRAL_BANK, SELIC, Role
from lastro_market.selic import LAST_NUMBER, AccountKind
from lastro_rsfn.layout import Fields
from lastro_rsfn.served import Served
from lastro_world import World
from lastro_world.tables.network import Participant
from lastro_world.tables.selic import Account, Security, SelicProfile

T = TypeVar("T")

NOBODY, NO_ACCOUNT = "9" * 8, "9" * 9
SAMPLE_MARK = "SAMPLE-"  # begins the control numbers
# The tags by which a user picks what a sample answers.
_PICKS = ("NumOpSEL", "RegOpCaml", "NumSeqEdic", "NumSeqEdicOr", "NumSeqIncorpc")

# A process never repeats a serial. Two processes begin far apart, and clear of anyone who counts from 1.
_serials = itertools.count(secrets.randbelow(9_000_000))


@dataclass(frozen=True, slots=True)
class Gap:
    words: str
    tags: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.words}; fill in {', '.join(self.tags)}"


class Stage:
    """What is the same whoever sends."""

    def __init__(self, world: World, today: date, past: Past, sender: str | None, values: Mapping[str, str]) -> None:
        self.world, self.today, self.past = world, today, past
        self._senders, self._values = [sender] if sender else [], values
        self._awaited: dict[str, list[Answer]] = {}
        self.serial = 1_000_000 + next(_serials) % 9_000_000
        self._with_roles: dict[tuple[Role, ...], list[str]] = {}

    def given(self, *tags: str) -> int:
        """The number that the user gave one of these tags, or 0."""
        texts = (self._values.get(tag, "").strip() for tag in tags)
        return next((int(text) for text in texts if text.isdecimal() and len(text) < 19), 0)

    def awaited(self, code: str) -> list[Answer]:
        """The answers under a code that are awaited, of those with the number that the user gave, if any."""
        if code not in self._awaited:
            number = self.given(*_PICKS)
            if code.startswith("SEL"):
                found = self.past.answers_in_selic(self._senders, number) if number <= LAST_NUMBER else []
            else:
                found = self.past.answers_in_cambio(self._senders, number, settlements=code == SETTLEMENT)
            self._awaited[code] = [one for one in found if one.code == code and number in (0, one.about[0][1])]
        return self._awaited[code]

    def with_role(self, *roles: Role) -> list[str]:
        """The participants that have any of the roles, in the world's order. With no role, all of them."""
        if roles not in self._with_roles:
            rows = self.world.rows(Participant)
            self._with_roles[roles] = [one.ispb for one in rows if not roles or not one.roles.isdisjoint(roles)]
        return self._with_roles[roles]

    def accounts(self, kind: AccountKind, holder: str | None = None) -> list[Account]:
        """The accounts of a kind: all, or those that a participant owns or deposits in."""
        return self._accounts.get((kind, holder), [])

    @cached_property
    def securities(self) -> dict[tuple[str, date], Security]:
        return {(security.code, security.maturity): security for security in self.world.rows(Security)}

    @cached_property
    def profiles(self) -> dict[str, SelicProfile]:
        return {profile.ispb: profile for profile in self.world.rows(SelicProfile)}

    @cached_property
    def _accounts(self) -> dict[tuple[AccountKind, str | None], list[Account]]:
        index: defaultdict[tuple[AccountKind, str | None], list[Account]] = defaultdict(list)
        for account in self.world.rows(Account):
            for holder in {None, account.owner, account.depositor}:
                index[account.kind, holder].append(account)
        return index


class Scene:
    """One sender's attempt at a sample. It notes each thing that it had to make up."""

    def __init__(self, stage: Stage, request: Served, sender: str | None) -> None:
        self.stage, self.world, self.today, self.past = stage, stage.world, stage.today, stage.past
        self.gaps = [] if sender else [Gap(f"the world has no one who may send {request.code}", ("IdentdEmissor",))]
        self.code, self.sender = request.code, sender or NOBODY
        self.recipient = SELIC if request.code.startswith("SEL") else CENTRAL_BANK
        self.control = f"{SAMPLE_MARK}{stage.serial}"

    def first(self, found: Iterable[T], stand_in: T, lacking: str, tags: str) -> T:
        """The first thing found, or else the stand-in, with a note of what is lacking and which tags it fills."""
        for one in found:
            return one
        if self.sender != NOBODY:  # or else the lack of a sender says it all
            self.gaps.append(Gap(lacking, tuple(tags.split())))
        return stand_in

    def awaited(self) -> list[Answer]:
        """The answers of this kind that are awaited from the sender."""
        return [one for one in self.stage.awaited(self.code) if one.sender == self.sender]

    def answer(self, stand_in: Fields, lacking: str, tags: str) -> Fields:
        """The latest of them, or else the stand-in."""
        return self.first(
            (dict(one.fields) for one in self.awaited()), stand_in, f"{self.sender} has no {lacking}", tags
        )

    def other(self, role: Role, tags: str) -> str:
        """A participant with a role, other than the sender."""
        others = (ispb for ispb in self.stage.with_role(role) if ispb != self.sender)
        return self.first(others, NOBODY, f"the world has no other participant with the role {role}", tags)

    def account(self, kind: AccountKind, tag: str, suits: Callable[[Account], bool] = lambda _: True) -> str:
        numbers = (account.number for account in self.stage.accounts(kind) if suits(account))
        return self.first(numbers, NO_ACCOUNT, f"the world has no suitable account of the kind {kind}", tag)

    def own_account(self, tag: str) -> str:
        numbers = (account.number for account in self.stage.accounts(AccountKind.OWN, self.sender))
        return self.first(numbers, NO_ACCOUNT, f"{self.sender} has no own account", tag)


Builder = Callable[[Scene], Fields]
