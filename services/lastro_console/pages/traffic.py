"""The traffic, one message with all that answered it, and a trace."""

from collections.abc import Awaitable
from typing import Any

from lastro.api.gateway.v1 import gateway_pb2, traffic_pb2_grpc
from lastro.api.gateway.v1 import traffic_pb2 as pb
from lastro_console import documents
from lastro_console.figures.listing import listing
from lastro_console.figures.waterfall import waterfall
from lastro_console.page import PAGE_SIZE, Page, Redirect, Visit
from lastro_console.spelling import address
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.participants import CENTRAL_BANK, SELIC
from lastro_market.refusal import Refusal
from lastro_rsfn import served
from lastro_rsfn.envelope import is_nuop
from lastro_rsfn.security.explaining import explain
from lastro_rsfn.security.header import SecurityHeader

_SPANS_BESIDE_A_MESSAGE = 24
_OUTCOMES = {
    "accepted": gateway_pb2.OUTCOME_ACCEPTED,
    "refused": gateway_pb2.OUTCOME_REFUSED,
    "pending": gateway_pb2.OUTCOME_PENDING,
}


async def requests(visit: Visit) -> Page | Redirect:
    search = _search(visit)
    wanted = search["filter"]
    if wanted.code in served.NOTICES:
        return Redirect(address("/outbox" if wanted.participant else "/notices", **visit.given))
    outcome = _OUTCOMES.get(visit.given["outcome"], gateway_pb2.OUTCOME_UNSPECIFIED)
    page = await _listed("requests", _traffic(visit).ListReceived(pb.ListReceivedRequest(outcome=outcome, **search)))
    if not page.facts["messages"] and not page.failure and wanted.nuop.startswith((CENTRAL_BANK, SELIC)):
        return Redirect(f"/messages/{wanted.nuop}" if is_nuop(wanted.nuop) else address("/notices", **visit.given))
    return page


async def notices(visit: Visit) -> Page:
    return await _listed("notices", _traffic(visit).ListNotices(pb.ListNoticesRequest(**_search(visit))))


async def outbox(visit: Visit) -> Page:
    if not visit.given["participant"]:
        return Page("traffic.html", {"view": "outbox", "messages": (), "token": ""})
    return await _listed("outbox", _traffic(visit).ListSent(pb.ListSentRequest(**_search(visit))))


async def message(visit: Visit) -> Page:
    exchange = await _traffic(visit).GetExchange(pb.GetExchangeRequest(id=visit.path["id"]))
    received = exchange.received if exchange.HasField("received") else None
    faults = exchange.received.verdict.faults
    asked = listing(exchange.received.xml, faults)
    sent = [(one, listing(one.xml)) for one in exchange.sent]
    facts = {
        "received": received,
        "exchange": exchange,
        "asked": asked,
        "header": explain(SecurityHeader.unpacked(exchange.security_header)) if exchange.security_header else (),
        "sent": sent,
        "explained": documents.explained(faults),
        "references": documents.references([asked, *(lines for _, lines in sent)]),
        "waterfall": waterfall(visit.backend.traces.with_id(exchange.received.trace_id), _SPANS_BESIDE_A_MESSAGE),
    }
    return Page("message.html", facts)


async def trace(visit: Visit) -> Page:
    traces, named = visit.backend.traces, visit.path["id"]
    found = traces.with_id(named)
    found = found if found.spans else traces.of_message(named)
    if not found.spans:
        raise Refusal(Fault.UNKNOWN_TRACE, hint="it keeps only the latest traces since it started")
    return Page("trace.html", {"waterfall": waterfall(found)})


def _traffic(visit: Visit) -> "traffic_pb2_grpc.TrafficServiceAsyncStub":
    return traffic_pb2_grpc.TrafficServiceStub(visit.backend.channel("gateway"))


def _search(visit: Visit) -> dict[str, Any]:
    wanted = pb.TrafficFilter(**{name: visit.given[name].upper() for name in ("nuop", "participant", "code")})
    return {"filter": wanted, "page_size": PAGE_SIZE, "page_token": visit.given["page"]}


async def _listed(view: str, call: Awaitable[Any]) -> Page:
    """A search that fails still shows its form, so that it can be mended."""
    try:
        found = await call
    except (Refusal, Unavailable) as failure:
        return Page("traffic.html", {"view": view, "messages": (), "token": ""}, failure)
    return Page("traffic.html", {"view": view, "messages": found.messages, "token": found.next_page_token})
