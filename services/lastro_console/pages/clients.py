"""The BM&F's clients: each one's summaries and collateral, and the form that specifies an origin."""

import asyncio
from dataclasses import replace
from decimal import Decimal

from lastro.api.guarantees.v1 import (
    clients_pb2,
    clients_pb2_grpc,
    collateral_pb2,
    collateral_pb2_grpc,
    settlement_pb2,
    settlement_pb2_grpc,
)
from lastro.api.guarantees.v1.common_pb2 import Scope, Source
from lastro_console.backend import answer_of
from lastro_console.page import PAGE_SIZE, Page, Redirect, Visit, request_id_for
from lastro_market.bmf import CLIENT_CODE
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import DEFAULT_DEADLINE

_ASSET_TYPES = {str(number): number for number in collateral_pb2.AssetType.values()}


async def listing(visit: Visit) -> Page | Redirect:
    if code := visit.given["client"]:
        CLIENT_CODE.check(code)
        return Redirect(f"/clients/{CLIENT_CODE.write(code)}")
    request = clients_pb2.ListClientsRequest(page_size=PAGE_SIZE, page_token=visit.given["page"])
    found = await clients_pb2_grpc.ClientServiceStub(visit.backend.channel("guarantees")).ListClients(request)
    return Page("clients.html", {"clients": found.clients, "token": found.next_page_token})


async def client(visit: Visit, failure: Refusal | Unavailable | None = None) -> Page:
    channel, code = visit.backend.channel("guarantees"), visit.path["code"]
    of_day = settlement_pb2.GetSummaryRequest(client=code, date=visit.given["date"])
    summary = (await settlement_pb2_grpc.SettlementServiceStub(channel).GetSummary(of_day)).summary
    scope = Scope(client=code)
    found, margins = await asyncio.gather(
        clients_pb2_grpc.ClientServiceStub(channel).ListClients(clients_pb2.ListClientsRequest(scope=scope)),
        collateral_pb2_grpc.CollateralServiceStub(channel).ListMargins(collateral_pb2.ListMarginsRequest(scope=scope)),
    )
    margin = next(iter(margins.margins), None)
    facts = {
        "client": found.clients[0],
        "summary": summary,
        "margin": margin,
        "holdings": [(one, _unspecified(one)) for one in (margin.holdings if margin else ())],
        "request_id": request_id_for(visit, failure),
    }
    return Page("client.html", facts, failure)


async def specify(visit: Visit) -> Page | Redirect:
    given, code = visit.given, visit.path["code"]
    collateral = collateral_pb2_grpc.CollateralServiceStub(visit.backend.channel("guarantees"))
    try:
        specification = collateral_pb2.Specification(
            asset=_asset_in(given["asset"]), ccd=given["ccd"], cci=given["cci"]
        )
        order = collateral_pb2.CollateralOrder(client=code, specification=specification)
        source = Source(kind="specification")  # so that it can be undone
        request = collateral_pb2.MoveCollateralRequest(request_id=given["request_id"], source=source, rows=[order])
        await answer_of("guarantees", collateral.MoveCollateral(iter([request]), timeout=DEFAULT_DEADLINE))
    except Refusal as refusal:
        named = (replace(one, field=one.field.rpartition(".")[2]) for one in refusal.violations)  # as the form has them
        return await client(visit, Refusal.of(named))
    except Unavailable as failure:
        return await client(visit, failure)
    return Redirect(f"/clients/{code}?specified=1")


def _unspecified(holding: collateral_pb2.Holding) -> Decimal:
    return sum((Decimal(one.quantity) for one in holding.waiting), Decimal(0))


def _asset_in(choice: str) -> collateral_pb2.Asset:
    """The form names an asset as type/maturity/code."""
    kind, maturity, code = [*choice.split("/", 2), "", ""][:3]
    if kind not in _ASSET_TYPES:
        raise Refusal(Fault.BAD_CONTENT, "asset", "choose one of the client's assets")
    return collateral_pb2.Asset(asset_type=_ASSET_TYPES[kind], code=code, maturity=maturity)
