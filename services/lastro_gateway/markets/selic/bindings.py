"""Runs of SEL tags and the fields that they stand for, and what every SEL route shares."""

from collections.abc import Awaitable, Callable, Sequence
from decimal import Decimal
from typing import Any

from lastro.api.selic.v1 import operation_pb2
from lastro_gateway.desk.routes import Outgoing, Request, Route, Touches
from lastro_gateway.markets.binding import Binding, Coded, Targets, under
from lastro_gateway.markets.selic import codes
from lastro_rsfn.layout import Fields, Layout

SECURITY: Targets = {"IdentdTitSEL": "code", "DtVenc": "maturity", "CodISIN": "isin"}
TRADE: Targets = {
    "CtCed": "seller_account",
    "CtCes": "buyer_account",
    **under("security", SECURITY),
    "PU": "price",
    "QtdTit": "quantity",
    "VlrFinanc": "amount",
}
COMMAND: Targets = {
    "TpDeb_Cred": Coded("side", codes.SIDES),
    "ChASEL": "associated",
    "IFLiqdant": "settling_bank",
    "NivelPref": Coded("priority", codes.PRIORITIES),
    "CNPJ_CPFCed": "seller_tax_id",
    "CNPJ_CPFCes": "buyer_tax_id",
}
RETURN_LEG: Targets = {"DtOpRet": "return_date", "PURet": "return_price", "VlrFinancRet": "return_amount"}
RETURNING: Targets = {"DtOpOr": "original_date", "NumOpSELRet": "return_number", "DtOpRet": "return_date"}
RECEIPT: Targets = {
    "SitOpSEL": Coded("state", codes.STATES),
    "DtHrSit": "changed_at",
    "NumOpSELRet": "return_number",
    "NumCtrlSTR": "str_number",
}

_WRITE = Touches(needs=["selic's queries"], holds=["selic's books"])
_QUERY = Touches(needs=_WRITE.holds, holds=_WRITE.needs)
_DATED_REPO: Targets = {**RETURN_LEG, "DtOpOr": "date"}
_OPERATION = Binding(
    operation_pb2.Operation,
    {
        "CodOpSEL": "code",
        "NumOpSEL": "number",
        "DtMovto": "date",
        "CNPJ_CPFCed": "seller.client",
        "CNPJ_CPFCes": "buyer.client",
        **under("trade", TRADE),
        **RECEIPT,
    },
)
_TERMS = {
    name: Binding(operation_pb2.Operation, under(name, targets))
    for name, targets in dict[str, Targets](
        outright={"DtOpOr": "date"},
        repo=_DATED_REPO,
        repo_return=RETURNING,
        clearing_transfer={},
        auction={"NumOpSELOr": "proposal", **RETURN_LEG},
        free_transfer={},
        pass_on={"NumOpSELOr": "return_number"},
        rediscount={"DtOpRet": "return_date"},
        repayment=RETURNING,
        migration=under("repo", _DATED_REPO),
        pre_registration={**under("repo", _DATED_REPO), "NumOpSELOr": "repo_number"},
        cancellation={"NumOpSELOr": "target"},
    ).items()
}


def fields_of(operation: operation_pb2.Operation) -> Fields:
    """All that a reply or a notice may say of an operation."""
    fields = _TERMS[operation.WhichOneof("terms") or ""].to_fields(operation) | _OPERATION.to_fields(operation)
    if not Decimal(fields["PU"]):  # the transfer is free
        del fields["PU"]
    return fields


def signed(amount: str, tag: str) -> Fields:
    """An amount that is below zero for a debit, as the wire has it."""
    return {"TpDeb_Cred": "D" if amount.startswith("-") else "C", tag: amount.removeprefix("-")}


def route(layout: Layout, handle: Callable[[Request], Awaitable[Sequence[Outgoing]]], binding: Binding[Any]) -> Route:
    """Each handler makes one call. Selic takes its writes in order, but a query does not wait for them."""
    return Route(layout, handle, binding, touches=lambda fields: _WRITE if binding.changes else _QUERY)
