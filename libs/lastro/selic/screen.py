"""Selic's entry screen: its field names, the way that values are typed in it, and the requests that they make."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro.api.selic.v1.operations_pb2 import CancelOperationRequest, EnterCommandRequest
from lastro_market.selic import State


class ScreenError(Exception):
    def __init__(self, name: str, problem: str) -> None:
        super().__init__(f"{name}: {problem}")
        self.name, self.problem = name, problem


def _digits(text: str, most: int = 15) -> str:
    if not re.fullmatch(f"[0-9]{{1,{most}}}", text):
        raise ValueError(f"expected up to {most} digits")
    return text


def _number(text: str) -> int:
    return int(_digits(text, 6))


def _date(text: str) -> str:
    if not re.fullmatch("[0-9]{4}(19|2[0-9])[0-9]{2}", text):
        raise ValueError("expected DDMMAAAA")
    try:
        return date(int(text[4:]), int(text[2:4]), int(text[:2])).isoformat()
    except ValueError:
        raise ValueError("there is no such date; expected DDMMAAAA") from None


def _implied(places: int) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch("[0-9]+", text):
            raise ValueError(f"expected digits only, of which the last {places} are the decimals")
        return f"{text[:-places].lstrip('0') or 0}.{text[-places:].zfill(places)}"

    return read


def _one_of(values: Mapping[str, int]) -> Callable[[str], int]:
    def read(text: str) -> int:
        if text.upper() not in values:
            raise ValueError(f"expected {' or '.join(values)}")
        return values[text.upper()]

    return read


def _account(text: str) -> str:
    """With or without the punctuation of 9200.92.90-7."""
    return re.sub("[.-]", "", text)


_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("OPE", "TIT", "NOPRET", "STR"), str),
    **dict.fromkeys(("CED", "CES", "LIQ CED", "LIQ CES"), _account),
    **dict.fromkeys(("DTR", "DTO", "VENC"), _date),
    **dict.fromkeys(("NOP", "NOPORIG", "NOPASS"), _number),
    **dict.fromkeys(("PU", "PURET"), _implied(8)),
    **dict.fromkeys(("VLF/IDA", "VLF/RET"), _implied(2)),
    "D/C": _one_of({"1": pb.SIDE_SELLER, "2": pb.SIDE_BUYER}),
    "PREFSTR": _one_of({"B": pb.PRIORITY_B, "C": pb.PRIORITY_C, "D": pb.PRIORITY_D}),
    "FACE/QT": lambda text: int(_digits(text)),
}


@dataclass(frozen=True)
class _Form:
    """Where an operation's screen fields go in its request. Any other must stay blank."""

    paths: Mapping[str, str]
    fixed: Mapping[str, Any] = field(default_factory=dict)
    needs: tuple[str, ...] = ()  # besides those that Selic asks for


_TRANSFER = {
    "NOP": "number",
    "D/C": "command.side",
    "NOPASS": "command.associated",
    "CED": "trade.seller_account",
    "CES": "trade.buyer_account",
    "TIT": "trade.security.code",
    "VENC": "trade.security.maturity",
    "FACE/QT": "trade.quantity",
    "PU": "trade.price",
    "VLF/IDA": "trade.amount",
}
_SETTLING = "command.settling_bank"
_SALE = {**_TRANSFER, "PREFSTR": "command.priority", "LIQ CED": _SETTLING, "LIQ CES": _SETTLING}
_AUCTION = {**_SALE, "NOPORIG": "auction.proposal"}


def _return_leg(terms: str) -> dict[str, str]:
    return {"DTR": f"{terms}.return_date", "PURET": f"{terms}.return_price", "VLF/RET": f"{terms}.return_amount"}


def _without(paths: Mapping[str, str], *names: str) -> dict[str, str]:
    return {name: path for name, path in paths.items() if name not in names}


def _returning(terms: str) -> _Form:
    own = {"DTO": "original_date", "DTR": "return_date", "NOPORIG": "return_number"}
    return _Form(_SALE | {name: f"{terms}.{path}" for name, path in own.items()}, {terms: {}})


def _repos(ending: str, kind: int) -> dict[str, _Form]:
    paths = _SALE | _return_leg("repo")
    todays = _Form(paths, {"repo.type": kind, "follows_pre_registration": True})
    back_dated = _Form({**paths, "DTO": "repo.date"}, {"repo.type": kind}, needs=("DTO",))
    return {f"10{ending}": todays, f"13{ending}": back_dated, f"15{ending}": back_dated}


CANCELLATION = "1400"
_FORMS = {
    "1002": _Form(_AUCTION, {"auction.type": pb.AUCTION_TYPE_TREASURY}),
    "1005": _Form(_AUCTION | _return_leg("auction"), {"auction.type": pb.AUCTION_TYPE_CENTRAL_BANK}),
    "1024": _Form({**_TRANSFER, "DTR": "rediscount.return_date"}, {"rediscount": {}}),
    "1026": _returning("repayment"),
    "1043": _Form(_TRANSFER, {"clearing_transfer": {}}),
    "1052": _Form(_SALE, {"outright": {}}),
    "1352": _Form({**_SALE, "DTO": "outright.date"}, needs=("DTO",)),
    **_repos("54", pb.REPO_TYPE_FIXED_PRICE),
    **_repos("44", pb.REPO_TYPE_FREE_MOVEMENT),
    "1056": _returning("repo_return"),
    "1063": _Form(_without(_TRANSFER, "NOPASS", "PU", "VLF/IDA"), {"free_transfer": {}}),
    "1066": _Form(_without(_SALE, "NOPASS") | {"NOPORIG": "pass_on.return_number"}, needs=("NOPORIG",)),
    CANCELLATION: _Form({"NOP": "number", "D/C": "side", "NOPORIG": "target"}, needs=("NOPORIG",)),
}

FIELDS = {code: tuple(form.paths) for code, form in sorted(_FORMS.items())}  # those that each operation takes


def state_of(state: pb.State.ValueType) -> State:
    return State[pb.State.Name(state).removeprefix("STATE_")]


def answer_of(operation: pb.Operation) -> dict[str, str]:
    """What the screen shows of an operation: where it stands, and the prices and amounts that Selic understood."""
    return {
        "NOP": f"{operation.number:06}",
        "SIT": state_of(operation.state).value,
        "NOPRET": str(operation.return_number or ""),
        "STR": operation.str_number,
        **figures_of(operation),
    }


def figures_of(operation: pb.Operation) -> dict[str, str]:
    leg = operation.auction if operation.HasField("auction") else operation.repo
    figures = {"PU": operation.trade.price, "VLF/IDA": operation.trade.amount} if Decimal(operation.trade.price) else {}
    if leg.return_price:
        figures |= {"PURET": leg.return_price, "VLF/RET": leg.return_amount}
    return {name: f"{Decimal(text):.{8 if name.startswith('PU') else 2}f}" for name, text in figures.items()}


class Screen:
    def __init__(self, words: Iterable[str]) -> None:
        """Read NAME=VALUE words. A name's case, spaces and slash do not matter, and a blank value is no value."""
        self.values = _values_in(words)
        self.code: str = self.values.pop("OPE", "")
        if self.code not in _FORMS:
            raise ScreenError("OPE", f"expected one of {', '.join(sorted(_FORMS))}")
        self._form = _FORMS[self.code]
        for name in self.values:
            if name not in self._form.paths:
                raise ScreenError(name, f"it stays blank in operation {self.code}")
        for name in ("NOP", "D/C", *self._form.needs):
            if name not in self.values:
                raise ScreenError(name, f"operation {self.code} needs it")
        sells = self.values["D/C"] == pb.SIDE_SELLER
        self.own_account, self._others_bank = ("CED", "LIQ CES") if sells else ("CES", "LIQ CED")

    def check_dating(self, today: str) -> None:
        """A second digit of 3 is for a past operation, and of 5 for one whose return is past too."""
        if self.code[1] in "35" and self.values["DTO"] >= today:
            raise ScreenError("DTO", f"operation {self.code} is for a day before the business day")
        returns = self.values.get("DTR", today)
        if self.code[1] == "3" and returns < today:
            raise ScreenError("DTR", f"the return is past, so the operation is 15{self.code[2:]}")
        if self.code[1] == "5" and returns > today:
            raise ScreenError("DTR", f"the return is still to come, so the operation is 13{self.code[2:]}")

    def request(self, participant: str) -> dict[str, Any]:
        """The fields of an EnterCommandRequest or, for a cancellation, of a CancelOperationRequest."""
        given = {self._form.paths[name]: value for name, value in self.values.items() if name != self._others_bank}
        given["participant" if self.code == CANCELLATION else "command.participant"] = participant
        request: dict[str, Any] = {}
        for path, value in {**self._form.fixed, **given}.items():
            *parents, last = path.split(".")
            holder = request
            for parent in parents:
                holder = holder.setdefault(parent, {})
            holder[last] = dict(value) if isinstance(value, dict) else value
        return request

    def message(
        self, participant: str, today: str, request_id: str = ""
    ) -> EnterCommandRequest | CancelOperationRequest:
        """What to send to Selic."""
        kind = CancelOperationRequest if self.code == CANCELLATION else EnterCommandRequest
        return kind(request_id=request_id, business_day=today, **self.request(participant))

    def commanding_account(self, otherwise: str) -> str:
        """The account whose owner commands. `otherwise` names where the participant is given if there is none."""
        if self.own_account not in self.values:
            raise ScreenError(otherwise, f"without {self.own_account}, give the ISPB of the participant that commands")
        return str(self.values[self.own_account])

    def name_of(self, path: str) -> str:
        """The screen's name for the field of a refusal."""
        names = (name for name, to in self._form.paths.items() if to == path and name != self._others_bank)
        return next(names, self.own_account if path == "account" else path)


def _values_in(words: Iterable[str]) -> dict[str, Any]:
    known = {_plain(name): name for name in _READERS}
    values: dict[str, Any] = {}
    for word in words:
        typed, equals, text = word.partition("=")
        if not equals or _plain(typed) not in known:
            raise ScreenError(typed, f"expected NAME=VALUE, with one of {', '.join(_READERS)}")
        if (name := known[_plain(typed)]) in values:
            raise ScreenError(name, "it is given twice")
        if text := text.strip():
            try:
                values[name] = _READERS[name](text.encode("ascii", "replace").decode())
            except ValueError as error:
                raise ScreenError(name, str(error)) from None
    return values


def _plain(name: str) -> str:
    return re.sub("[ /_-]", "", name.upper())
