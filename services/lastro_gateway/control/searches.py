"""Searches of the inbox and the outboxes. Those are on the hot path, so a search makes do with the indexes they have.

Each looks at no more than `MOST_SCANNED` messages, and returns what it found with the token to go on from.
"""

import heapq
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any, TypeAlias, TypeVar

from sqlalchemy import ColumnElement, LargeBinary, func, select

from lastro.api.gateway.v1 import gateway_pb2
from lastro.api.gateway.v1 import traffic_pb2 as pb
from lastro_gateway.desk.outgoing import arrivals
from lastro_gateway.desk.verdicts import is_pruned
from lastro_gateway.store import AUTOMATIC, INBOX, OUTBOXES, SENT, Received, Sent
from lastro_market.formats import Ispb, alphanumeric
from lastro_market.participants import CENTRAL_BANK, SELIC
from lastro_rsfn import catalogue
from lastro_runtime.storage import Transaction

T = TypeVar("T")
_Outcome: TypeAlias = gateway_pb2.Outcome.ValueType

MOST_SCANNED = 10_000
_MOST_ANSWERS = 50
_MOST_CHARACTERS = 100_000
_BOUNCE = "GEN0004"
_AFTER_ISPB = slice(8, None)  # of a NUOp: its date and serial

_inbox, _sent, _owner = INBOX.table.c, SENT.table.c, OUTBOXES.table.c.ispb
_automatic = AUTOMATIC.table.c
_RECEIVED = select(*(column for column in _inbox if column.name not in ("document", "digest"))).where(
    _inbox.reply_seq.is_distinct_from(0)  # not pruned
)
_SENT = select(_sent.ispb, _sent.seq, _sent.code, _sent.nuop)


@dataclass(frozen=True, slots=True)
class Filter:
    nuop: Annotated[str, alphanumeric(1, 23)] | None = None
    participant: Ispb | None = None
    code: Annotated[str, alphanumeric(1, 10)] | None = None


@dataclass(frozen=True, slots=True)
class Search:
    wanted: Filter
    size: int
    before: int = 0  # where the page before stopped, or 0 for the newest


def received(
    tx: Transaction, search: Search, outcome: _Outcome = gateway_pb2.OUTCOME_UNSPECIFIED
) -> tuple[list[pb.ReceivedMessage], str]:
    wanted, code = search.wanted, search.wanted.code or ""
    conditions: list[ColumnElement[bool]] = [_inbox.sender == wanted.participant] if wanted.participant else []
    if code:
        conditions.append(_inbox.code == "" if code == _BOUNCE else _inbox.code.startswith(code[:7]))
    if outcome := gateway_pb2.OUTCOME_REFUSED if code[7:] == "E" else outcome:
        conditions.append(_ended_as(outcome))

    def matching(*more: ColumnElement[bool]) -> list[tuple[int, pb.ReceivedMessage]]:
        query = _RECEIVED.where(*conditions, *more).order_by(_inbox.number.desc())
        return [(row.number, _received(row)) for row in tx.execute(query.limit(search.size)).all()]

    # A whole NUOp is found by its key, however old. Only a bounce or the older dialect needs the scan.
    keyed = _inbox.key.in_(_keys_of(wanted.nuop or ""))
    by_nuop = [_inbox.nuop.contains(wanted.nuop), ~keyed] if wanted.nuop else []

    def between(low: int, high: int) -> list[tuple[int, pb.ReceivedMessage]]:
        window = _inbox.number.between(low, high)
        if wanted.participant:
            return matching(window, *by_nuop)
        # The index begins with the sender, so each is named. One whose messages are all open has no outbox yet.
        waiting = tx.execute(select(_inbox.sender).where(_inbox.verdict.is_(None), window).distinct()).scalars()
        return matching(_inbox.sender.in_({*waiting, *_recipients(tx)}), window, *by_nuop)

    found, token = _scan_back(search, tx.mark("inbox"), between)
    if wanted.nuop and not search.before:
        found = sorted([*found, *(message for _, message in matching(keyed))], key=lambda message: -message.number)
    return found, token


def sent(tx: Transaction, search: Search) -> tuple[list[pb.SentMessage], str]:
    wanted = search.wanted
    outbox = tx.get(OUTBOXES, wanted.participant or "")
    query = _SENT.where(_sent.ispb == wanted.participant, _sent.code.startswith(wanted.code or ""))

    def between(low: int, high: int) -> list[tuple[int, pb.SentMessage]]:
        window = query.where(_sent.seq.between(low, high), _sent.nuop.contains(wanted.nuop or ""))
        rows = tx.execute(window.order_by(_sent.seq.desc()).limit(search.size)).all()
        return [(row.seq, _sent_message(row)) for row in rows]

    return _scan_back(search, outbox.last_seq if outbox else 0, between)


def notices(tx: Transaction, search: Search) -> tuple[list[pb.SentMessage], str]:
    """A notice's NUOp is the central side's ISPB, the day and a serial, so the index by NUOp has them in order."""
    wanted = search.wanted
    stretches = [one for issuer in (CENTRAL_BANK, SELIC) for one in _stretches(tx, search, issuer)]
    depth = max(search.size, MOST_SCANNED // (len(stretches) or 1)) if wanted.code or wanted.nuop else search.size
    runs = [tx.execute(_SENT.where(one).order_by(_sent.nuop.desc()).limit(depth + 1)).all() for one in stretches]
    rows = list(islice(heapq.merge(*runs, key=lambda row: row.nuop[_AFTER_ISPB], reverse=True), depth + 1))
    found: list[pb.SentMessage] = []
    for place, row in enumerate(rows):
        if place == depth or len(found) == search.size:
            return found, rows[place - 1].nuop[_AFTER_ISPB]
        is_reply = catalogue.answers_its_recipient(row.code)  # a GEN0004 and the older dialect get such a NUOp too
        if not is_reply and row.code.startswith(wanted.code or "") and (wanted.nuop or "") in row.nuop:
            found.append(_sent_message(row))
    return found, ""


def exchange(tx: Transaction, named: str) -> pb.GetExchangeResponse | None:
    """A message, named by its key or its NUOp, with what answers it."""
    request = next(filter(None, (tx.get(INBOX, key) for key in (named, *_keys_of(named)))), None)
    if request and is_pruned(request):
        return None
    if request and not request.code:  # a GEN0004 has a NUOp of its own
        answers = tx.select(SENT, _sent.ispb == request.sender, _sent.seq == request.reply_seq)
    else:
        under = _sent.ispb.in_(_recipients(tx)), _sent.nuop == (request.nuop if request else named)
        answers = tx.select(SENT, *under, order_by=[_sent.ispb, _sent.nuop, _sent.seq], limit=_MOST_ANSWERS)
    if not request and not answers:
        return None
    request = request or _answered_by(tx, answers[0])
    answers.sort(key=lambda one: not catalogue.answers_its_recipient(one.code))
    arrival = arrivals.of_received(tx, request) if request else None
    return pb.GetExchangeResponse(
        security_header=arrival.header if arrival else b"",
        received=_received(request, request.document) if request else None,
        sent=[_sent_message(one, one.xml) for one in answers],
        **(_automatic_links(tx, request.key) if request else {}),
    )


def _automatic_links(tx: Transaction, key: str) -> dict[str, Any]:
    def among(keys: Sequence[str]) -> list[pb.ReceivedMessage]:
        query = _RECEIVED.where(_inbox.key.in_(keys)).order_by(_inbox.number)
        return [_received(row) for row in tx.execute(query).all()] if keys else []

    own = tx.select(AUTOMATIC, _automatic.key == key, order_by=[])
    caused = tx.select(AUTOMATIC, _automatic.cause == key, order_by=[], limit=_MOST_ANSWERS)
    cause = next(iter(among([one.cause for one in own])), None)
    return {"is_automatic": bool(own), "cause": cause, "automatic_answers": among([one.key for one in caused])}


def _stretches(tx: Transaction, search: Search, issuer: str) -> list[ColumnElement[bool]]:
    """For each outbox that has any, the condition for its messages under an issuer's NUOps that are left to search."""
    left = (_sent.nuop > issuer) & (_sent.nuop < f"{issuer}{search.before or '9' * 15:0>15}")
    first = select(_sent.nuop).where(_sent.ispb == _owner, left).order_by(_sent.nuop).limit(1).scalar_subquery()
    chosen = [_owner == search.wanted.participant] if search.wanted.participant else []
    owners = tx.execute(select(_owner).where(*chosen, first.is_not(None))).scalars()
    return [(_sent.ispb == ispb) & left for ispb in owners]


def _answered_by(tx: Transaction, reply: Sent) -> Received | None:
    """The request of a reply whose NUOp is no key: a GEN0004, or one in the older dialect."""
    if not catalogue.answers_its_recipient(reply.code):
        return None
    recent = _inbox.sender == reply.ispb, _inbox.number > tx.mark("inbox") - MOST_SCANNED
    return next(iter(tx.select(INBOX, *recent, _inbox.reply_seq == reply.seq, order_by=[_inbox.number], limit=1)), None)


def _scan_back(
    search: Search, newest: int, between: Callable[[int, int], Iterable[tuple[int, T]]]
) -> tuple[list[T], str]:
    """Fill a page from ever wider windows of numbers. `between` gives a window's matches, numbered and newest first."""
    high = min(search.before - 1, newest) if search.before else newest
    floor, width, found = max(high - MOST_SCANNED, 0), search.size, list[T]()
    while high > floor:
        low = max(high - width, floor) + 1
        for number, one in between(low, high):
            found.append(one)
            if len(found) == search.size:
                return found, str(number) if number > 1 else ""
        high, width = low - 1, width * 8
    return found, str(floor + 1) if floor else ""


def _keys_of(nuop: str) -> list[str]:
    return [f"{domain}/{nuop}" for domain in catalogue.domains("GEN")]  # which travels in all of them


def _recipients(tx: Transaction) -> Sequence[str]:
    return tx.execute(select(_owner)).scalars().all()


def _ended_as(outcome: _Outcome) -> ColumnElement[bool]:
    """The outcome is a verdict's first field, so its first bytes tell, and no verdict has to be decoded."""
    if outcome == gateway_pb2.OUTCOME_PENDING:
        return _inbox.verdict.is_(None)
    start = gateway_pb2.Reply(outcome=outcome).SerializeToString()
    return func.substr(_inbox.verdict, 1, len(start), type_=LargeBinary) == start


def _received(row: Any, xml: str = "") -> pb.ReceivedMessage:
    return pb.ReceivedMessage(
        key=row.key,
        number=row.number,
        sender=row.sender,
        nuop=row.nuop,
        code=row.code,
        received_at=row.received_at,
        verdict=row.verdict or gateway_pb2.Reply(outcome=gateway_pb2.OUTCOME_PENDING),
        trace_id=row.traceparent[3:35],
        xml=xml[:_MOST_CHARACTERS],
    )


def _sent_message(row: Any, xml: str = "") -> pb.SentMessage:
    return pb.SentMessage(recipient=row.ispb, seq=row.seq, code=row.code, nuop=row.nuop, xml=xml[:_MOST_CHARACTERS])
