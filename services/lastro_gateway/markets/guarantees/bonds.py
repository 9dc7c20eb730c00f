"""LDL1002, LDL1003 and LDL1006."""

import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from google.protobuf.message import Message

from lastro.api.guarantees.v1 import bonds_pb2 as pb
from lastro.api.guarantees.v1 import bonds_pb2_grpc
from lastro_gateway.desk.routes import Outgoing, Request, Route
from lastro_gateway.markets.binding import Binding, Each
from lastro_market.errors.guarantees import BmfReason
from lastro_market.formats import official
from lastro_market.refusal import Refusal, refuse_any, violation
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts.guarantees import LDL1002, LDL1002R1, LDL1003, LDL1003R1, LDL1006, LDL1006R1
from lastro_runtime.service import Runtime

M = TypeVar("M", bound=Message)

_FEDERAL_BOND = 4  # TpAtv, as on annex VI's screen
_DONE, _REFUSED = "1", "2"  # our values of SitActe, SitDep and SitRetir
_MEMBER_AND_BROKER = re.compile(r"([0-9]{1,6})([0-9]{6})")

_PARTIES = {"ISPBIF": "bank", "ISPBLDL": "clearing_house", "DtMovto": "business_day"}
_BOND = {"CodTitlar": "client", "DtVenc": "maturity", "SEL.IdentdTitSEL": "security", "SEL.QtdTit": "quantity"}
_OFFER = Binding(pb.Offer, {**_BOND, "NumCtrlReqIF": "reference"})
_DELIVERY = Binding(
    pb.Delivery,
    {
        "NumCtrlReqIFOr": "reference",
        "NumCtrlActeLDLOr": "acceptance",
        "SEL.CtCed": "account",
        "SEL.CtCes": "guarantee_account",
        "SEL.PU": "price",
    },
)
_RECALL = Binding(
    pb.Recall, {**_BOND, "SEL.QtdMinTit": "least", "SEL.CtCed": "guarantee_account", "SEL.CtCes": "account"}
)
_ACCEPT = Binding(pb.AcceptBondsRequest, {**_PARTIES, "Atv": Each("bonds", _OFFER)})
_DEPOSIT = Binding(pb.DepositBondsRequest, {**_PARTIES, "Atv": Each("bonds", _DELIVERY)})
_WITHDRAW = Binding(pb.WithdrawBondsRequest, {**_PARTIES, "Atv": Each("bonds", _RECALL)})


class Bonds:
    def __init__(self, runtime: Runtime) -> None:
        self._bonds = bonds_pb2_grpc.BondServiceStub(runtime.peer("guarantees").channel)

    def routes(self) -> Iterator[Route]:
        yield Route(LDL1002, self._accept, _ACCEPT)
        yield Route(LDL1003, self._deposit, _DEPOSIT)
        yield Route(LDL1006, self._withdraw, _WITHDRAW)

    async def _accept(self, request: Request) -> list[Outgoing]:
        def accepted(result: pb.BondResult) -> Fields:
            if result.refusal:
                return {"SitActe": _REFUSED}
            fits = result.quantity < 10**official.Qtd.digits  # QtdActo has fewer digits than QtdTit
            amounts = {"VlrActo": result.value, "QtdActo": result.quantity if fits else None}
            return {"SitActe": _DONE, "NumCtrlActeLDL": result.control, **amounts}

        return _reply(request, LDL1002R1, await self._bonds.AcceptBonds(_call(_ACCEPT, request)), accepted)

    async def _deposit(self, request: Request) -> list[Outgoing]:
        def deposited(result: pb.BondResult) -> Fields:
            return {"SitDep": _REFUSED if result.refusal else _DONE, "VlrActo": result.value}

        return _reply(request, LDL1003R1, await self._bonds.DepositBonds(_call(_DEPOSIT, request)), deposited)

    async def _withdraw(self, request: Request) -> list[Outgoing]:
        def withdrawn(result: pb.BondResult) -> Fields:
            state = _REFUSED if result.refusal else _DONE
            return {"SitRetir": state, "NumCtrlActeLDL": result.control, "SEL": {"QtdTit": result.quantity}}

        return _reply(request, LDL1006R1, await self._bonds.WithdrawBonds(_call(_WITHDRAW, request)), withdrawn)


def _call(binding: Binding[M], request: Request) -> M:
    assets, only_bonds = request.fields["Atv"], "only federal bonds move by message"
    if int(request.fields["TpAtv"]) != _FEDERAL_BOND:
        raise Refusal(BmfReason.WRONG_ASSET, "TpAtv", f"{only_bonds}, and their type is {_FEDERAL_BOND}")
    refuse_any(
        violation(BmfReason.WRONG_ASSET, f"Atv[{place}]", f"{only_bonds}, so give the SEL group alone")
        for place, asset in enumerate(assets)
        if [name for name, value in asset.items() if isinstance(value, dict)] != ["SEL"]
    )
    named = [{**asset, "CodTitlar": _client_of(asset)} for asset in assets]
    return binding.to_message({**request.fields, "Atv": named}, request_id=request.id)


def _client_of(asset: Fields) -> str:
    """The holder is the member and then the broker in six digits, as on annex VI's screen. Its client is under it."""
    holder = asset.get("CodTitlar", "")
    if parts := _MEMBER_AND_BROKER.fullmatch(holder):
        holder = "-".join(parts.groups())
    return "-".join(filter(None, (holder, asset.get("CodSubTitlar"))))


def _reply(request: Request, layout: Layout, response: Any, fields_of: Callable[[Any], Fields]) -> list[Outgoing]:
    now = {"DtHrSit": request.clock.timestamp()}
    pairs = zip(request.fields["Atv"], response.results, strict=True)
    assets = [{**asked, **now, **fields_of(result)} for asked, result in pairs]
    return [request.reply(layout, {"NumCtrlLDL": response.control, "Atv": assets})]
