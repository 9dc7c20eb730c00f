"""The command that a Selic operation lacks."""

from datetime import date
from decimal import Decimal

from lastro.answers.answer import Answer
from lastro.api.selic.v1 import operation_pb2 as pb
from lastro.api.selic.v1.pending_pb2 import Awaited, ListAwaitedResponse
from lastro_rsfn.layout import Fields

LETTERS = {pb.SIDE_SELLER: "D", pb.SIDE_BUYER: "C"}
_REPO_TYPES = {pb.REPO_TYPE_FIXED_PRICE: "01", pb.REPO_TYPE_FREE_MOVEMENT: "03", pb.REPO_TYPE_RETURN_IN_CLEARING: "05"}


def answers(listed: ListAwaitedResponse) -> list[Answer]:
    return [_answer(one, date.fromisoformat(listed.date)) for one in listed.awaited]


def trade_fields(trade: pb.Trade) -> Fields:
    """Without the total, which follows from the rest."""
    return {
        "CtCed": trade.seller_account,
        "CtCes": trade.buyer_account,
        "IdentdTitSEL": trade.security.code or None,
        "DtVenc": trade.security.maturity or None,
        "PU": trade.price if Decimal(trade.price) else None,
        "QtdTit": trade.quantity,
    }


def _answer(awaited: Awaited, today: date) -> Answer:
    operation, third = awaited.operation, awaited.third.number
    code, terms = _terms(operation)
    fields = trade_fields(operation.trade) | terms
    fields["VlrFinanc"] = operation.trade.amount if fields["PU"] else None
    named = [command.associated for command in operation.commands if command.associated]
    if awaited.side:
        about = [operation.number, *named]
        fields |= {"TpDeb_Cred": LETTERS[awaited.side], "ChASEL": f"{third:06}" if third else None}
    else:
        about = [third, operation.number]
        fields |= _third_operation(awaited)
    return Answer(
        code=code,
        sender=awaited.participant,
        day=today,
        fields=fields | {"NumOpSEL": f"{about[0]:06}"},
        about=[("NumOpSEL", number) for number in about],
        since=operation.changed_at if awaited.side else "",
        causes=[code],
        cause=awaited.cause,
        in_flow=bool(third or (named and operation.HasField("clearing_transfer"))),
    )


def _third_operation(second: Awaited) -> Fields:
    """The bonds go on from the deposit account or, in flow III, come to it. That side names operation 2."""
    operation, settlement = second.operation, second.third.settlement_account
    if operation.commands[0].side == pb.SIDE_BUYER:
        accounts = {"TpDeb_Cred": "D", "CtCed": operation.trade.buyer_account, "CtCes": settlement}
    else:
        accounts = {"TpDeb_Cred": "C", "CtCed": settlement, "CtCes": operation.trade.seller_account}
    return accounts | {"ChASEL": f"{operation.number:06}"}


def _terms(operation: pb.Operation) -> tuple[str, Fields]:
    """The message for each kind of operation that takes two commands, and what it says besides the trade."""
    if operation.HasField("repo"):
        repo = operation.repo
        leg = {"DtOpRet": repo.return_date, "PURet": repo.return_price, "VlrFinancRet": repo.return_amount}
        return "SEL1054", {"TpCompr": _REPO_TYPES[repo.type], "DtOp": repo.date, **leg}
    if operation.HasField("repo_return"):
        back = operation.repo_return
        early = {"NumOpSELRet": back.return_number or None, "DtOpRet": back.return_date or None}
        return "SEL1056", {"TpRetCompr": "01", "DtOp": back.date, "DtOpOr": back.original_date, **early}
    if operation.HasField("free_transfer"):
        return "SEL1063", {"TpTransf": operation.free_transfer.type}
    if operation.HasField("pass_on"):
        return "SEL1066", {"TpRepFinanc": operation.pass_on.type, "NumOpSELOr": operation.pass_on.return_number}
    if operation.HasField("clearing_transfer"):
        return "SEL1023", {"TpTransfLDL": "03"}
    return "SEL1052", {"DtOp": operation.outright.date}
