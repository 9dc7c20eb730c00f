"""What Selic's log becomes on the wire: later R1s, SEL1611, SEL1612, SEL1614, SEL1620 and SEL1099."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from google.protobuf.message import Message

from lastro.api.selic.v1 import collateral_pb2, custody_pb2
from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_gateway.desk.outgoing import outboxes
from lastro_gateway.desk.routes import Outgoing
from lastro_gateway.markets.binding import Binding, Coded, under
from lastro_gateway.markets.selic import codes
from lastro_gateway.markets.selic.bindings import SECURITY, TRADE, fields_of, signed
from lastro_gateway.markets.selic.operations import ENTRIES
from lastro_gateway.store import INBOX, OUTBOXES
from lastro_market.failures import Unavailable
from lastro_market.participants import SELIC
from lastro_market.selic import State
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts import selic as sel
from lastro_runtime.duties.follower import Handler
from lastro_runtime.storage import Need, Transaction
from lastro_runtime.telemetry import tracing

M = TypeVar("M", bound=Message)

_NO_OPERATION = "0"  # NumOpSEL is mandatory in SEL1611, and a payment of income has none
_INCOME = Binding(
    collateral_pb2.IncomePaid,
    {
        "DtMovto": "date",
        "CtCed": "account",
        **under("security", SECURITY),
        "PU": "unit_price",
        "QtdTit": "quantity",
        "VlrFinanc": "amount",
        "NumCtrlSTR": "str_number",
    },
)
_SETTLED_FOR = Binding(
    pb.SettledForParticipant,
    {
        "DtMovto": "date",
        "IFNLiqdant": "party.participant",
        "NumOpSEL": "number",
        "QtdTit": "quantity",
        "NumCtrlSTR": "str_number",
    },
)
_COMMITMENT = Binding(
    pb.Commitment,
    {
        "NumOpSELRet": "number",
        "DtOpRet": "return_date",
        "DtMovto": "return_date",
        **under("trade", {**TRADE, "PURet": "price", "VlrFinancRet": "amount"}),
    },
)
_PROPOSAL = Binding(
    pb.ProposalWon,
    {
        **dict.fromkeys(("DtMovto", "DtComncdOferPubl", "DtLiquid"), "date"),
        "NumOpSEL": "proposal",
        "NumComncdOferPubl": "notice",
        "TpLei": Coded("type", codes.AUCTION_TYPES),
        **under("trade", TRADE),
        **dict.fromkeys(("QtdTitProp", "QtdTitConsdrd", "QtdTitActo"), "trade.quantity"),
    },
)
_AWAITED = {pb.STATE_AWAITING_SELLER: "D", pb.STATE_AWAITING_BUYER: "C"}


def _to_answer_again(event: pb.OperationChanged) -> list[pb.Command]:
    """The commands that came in a message, as one from the screen does not, and whose reply lacked this change."""
    commands = event.operation.commands
    unanswered = [*(commands[:-1] if event.answered else commands), event.withdrawn]
    return [one for one in unanswered if one.reference.control_number]


def _on_change(event: pb.OperationChanged) -> Iterator[Outgoing]:
    operation = event.operation
    fields = fields_of(operation)
    for command in _to_answer_again(event):
        entry, reference = ENTRIES[operation.WhichOneof("terms") or ""], command.reference
        own = {"ISPBIF": command.participant, entry.control_tag: reference.control_number}
        if command.side == event.withdrawn.side:
            own["SitOpSEL"] = State.CANCELLED.value
        yield Outgoing(command.participant, entry.reply, fields | own, reference.addressee or SELIC, reference.nuop)
    for to, side, kind in _to_notify(event):
        yield _notice(to, sel.SEL1611, fields | {"TpInfEvtSEL": kind, "TpDeb_Cred": side})


def _to_notify(event: pb.OperationChanged) -> Iterator[tuple[str, str, str]]:
    """Who gets a SEL1611, for which side and of which kind."""
    operation = event.operation
    sides, commands = {"D": operation.seller, "C": operation.buyer}, operation.commands
    has_lapsed = operation.state in (pb.STATE_CANCELLED, pb.STATE_EXPIRED)
    awaited = _AWAITED.get(event.previous_state if has_lapsed else operation.state)
    if awaited and sides[awaited].participant != commands[0].participant:
        yield sides[awaited].participant, awaited, codes.ENTERED_BY_COUNTERPARTY
    if operation.state != pb.STATE_SETTLED:
        return
    for side, party in sides.items():
        told = set() if commands else {party.settling_bank}  # of a return that Selic made by itself
        if party.kind == custody_pb2.ACCOUNT_KIND_INTERMEDIATION and operation.HasField("repo_return"):
            told.add(party.participant)
        if operation.return_number:  # a command from the screen gets no later R1, and its return needs the number
            waited = commands[:-1] if event.answered else commands
            told |= {one.participant for one in waited if one.side == codes.SIDES[side] and not one.reference.nuop}
        yield from ((to, side, codes.PROCESSED_BY_SELIC) for to in sorted(told))


def _on_income(event: collateral_pb2.IncomePaid) -> Iterator[Outgoing]:
    fields = _INCOME.to_fields(event) | {"TpDeb_Cred": "C"}
    processed = {"TpInfEvtSEL": codes.PROCESSED_BY_SELIC, "CodOpSEL": codes.INCOME_CODES[event.kind], "SitOpSEL": "ATU"}
    yield _notice(event.owner, sel.SEL1611, fields | processed | {"NumOpSEL": _NO_OPERATION})
    if event.settling_bank != event.owner:
        moved = {"IFNLiqdant": event.owner, "TpMovtcFinanc": codes.FOR_INCOME}
        yield _notice(event.settling_bank, sel.SEL1099, fields | moved)


def _on_settled_for(event: pb.SettledForParticipant) -> Iterator[Outgoing]:
    moved = {"TpMovtcFinanc": codes.FOR_AN_OPERATION, **signed(event.amount, "VlrFinanc")}
    yield _notice(event.party.settling_bank, sel.SEL1099, _SETTLED_FOR.to_fields(event) | moved)


def _on_won(event: pb.ProposalWon) -> Iterator[Outgoing]:
    yield _notice(event.winner, sel.SEL1612, _PROPOSAL.to_fields(event))


def _on_missed(event: pb.ReturnMissed) -> Iterator[Outgoing]:
    code = codes.REPAYMENT_CODE if event.commitment.rediscount else codes.RETURN_CODE
    fields = _COMMITMENT.to_fields(event.commitment) | {"CodOpSEL": code}
    for side, participant in (("D", event.seller), ("C", event.buyer)):
        yield _notice(participant, sel.SEL1614, fields | {"TpDeb_Cred": side})


def _on_migrated(event: pb.ReturnMigrated) -> Iterator[Outgoing]:
    fields = fields_of(event.pre_registration)
    del fields["DtHrSit"]  # of the pre-registration, where the notice is of the repo
    yield _notice(event.pre_registration.commands[0].participant, sel.SEL1620, fields)


def _notice(to: str, layout: Layout, fields: Fields) -> Outgoing:
    return Outgoing(to, layout, {"ISPBIF": to, **fields}, SELIC)


def _post(tx: Transaction, messages: Iterator[Outgoing], at: str = "") -> None:
    """`at` is the time of an event that may come of a day's close or opening. Any other gets the present one."""
    for outgoing in messages:
        now = at or replace(tx.clock, day=date.fromisoformat(outgoing.fields["DtMovto"])).timestamp()
        outboxes.post(tx, replace(outgoing, fields={"DtHrSit": now, "DtHrBC": now, **outgoing.fields}))


def _post_change(tx: Transaction, event: pb.OperationChanged, offset: int) -> None:
    """A later R1 waits for the first, which a crash may have held back, so that a command's last R1 is its newest."""
    tracing.annotate(operation=event.operation.number)
    for command in _to_answer_again(event):
        if received := tx.get(INBOX, command.reference.key):
            if received.verdict is None:
                raise Unavailable(f"the first reply to {received.nuop} is not stored yet")
            tracing.link_to(received.traceparent, "earlier command")
    _post(tx, _on_change(event), event.operation.changed_at)


def _needs_of_change(event: pb.OperationChanged) -> Iterator[Need]:
    yield from (OUTBOXES.need(party.participant) for party in (event.operation.seller, event.operation.buyer))
    yield from (INBOX.need(command.reference.key) for command in _to_answer_again(event))


def _posting(event: type[M], messages: Callable[[M], Iterator[Outgoing]]) -> Handler[M]:
    def post(tx: Transaction, happened: M, offset: int) -> None:
        _post(tx, messages(happened), getattr(happened, "at", ""))

    return Handler(event, post)


HANDLERS: tuple[Handler[Any], ...] = (
    Handler(pb.OperationChanged, _post_change, _needs_of_change),
    _posting(pb.SettledForParticipant, _on_settled_for),
    _posting(pb.ProposalWon, _on_won),
    _posting(pb.ReturnMissed, _on_missed),
    _posting(pb.ReturnMigrated, _on_migrated),
    _posting(collateral_pb2.IncomePaid, _on_income),
)
