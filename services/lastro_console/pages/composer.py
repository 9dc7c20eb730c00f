"""The composer: a sample of any message, to edit and send."""

import asyncio
import hashlib
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro_console import documents
from lastro_console.backend import Backend
from lastro_console.figures.listing import listing
from lastro_console.page import Page, Visit, request_id_for
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal
from lastro_rsfn import envelope, served
from lastro_world import World

_CONTROL_NUMBER = re.compile(r"(<(?:\w+:)?NumCtrlIF>)[^<]*")
_NUOP = re.compile(r"(<(?:\w+:)?NUOp>\s*+)(\w{8})\w*")
_DOMAIN = re.compile(r"<(?:\w+:)?DomSist>\s*+(\w*)")


async def editor(visit: Visit) -> Page:
    backend, code, sender = visit.backend, visit.given["code"].upper(), visit.given["sender"]
    if not code:
        return _page(visit, "")
    try:
        world, today = await backend.world(), await backend.today()
        xml, gaps = await asyncio.to_thread(_sample, backend, code, sender, world, today)
    except (Refusal, Unavailable) as failure:
        return _page(visit, "", failure)
    return _page(visit, xml, gaps=gaps)


async def send(visit: Visit) -> Page:
    """Posting the form again is a resend, which gets the first reply and has no second effect."""
    xml, backend = visit.given["xml"].replace("\r\n", "\n").lstrip("\ufeff"), visit.backend
    try:
        if not xml:
            raise Refusal(Fault.MISSING_FIELD, "message", "fill it from a sample, or paste one")
        if visit.given["renumber"]:
            xml = _renumbered(xml, await backend.today(), visit.given["request_id"])
        gateway = gateway_pb2_grpc.GatewayServiceStub(backend.channel("gateway"))
        reply = (await gateway.Submit(gateway_pb2.SubmitRequest(xml=xml))).reply
    except (Refusal, Unavailable) as failure:
        return _page(visit, xml, failure)
    lines = listing(reply.xml)
    explained = documents.explained(reply.faults)
    return _page(visit, xml, reply=reply, lines=lines, explained=explained, references=documents.references([lines]))


def _page(visit: Visit, xml: str, failure: Refusal | Unavailable | None = None, **facts: Any) -> Page:
    usual = {"requests": served.REQUESTS.values(), "request_id": request_id_for(visit, failure), "reply": None}
    return Page("composer.html", {**usual, "xml": xml, "gaps": (), **facts}, failure)


def _sample(backend: Backend, code: str, sender: str, world: World, today: date) -> tuple[str, Sequence[str]]:
    """A sample and its gaps. It blocks, since it asks the services for something earlier to refer to."""
    from lastro.samples import Past, SampleError, compose

    with backend.blocking_channels() as channel_to:
        try:
            sample = compose(code, world, today, sender=sender or None, past=Past(channel_to))
        except SampleError as error:
            raise Refusal(Fault.BAD_CONTENT, hint=str(error)) from None
    return sample.xml, sample.gaps


def _renumbered(xml: str, today: date, request_id: str) -> str:
    """The serial comes from the form's id, so that a double click still sends one message."""
    serial = int.from_bytes(hashlib.blake2b(request_id.encode(), digest_size=8).digest()) % 10**9
    xml = _CONTROL_NUMBER.sub(rf"\g<1>C{serial:09}", xml, count=1)  # which registers only one event a day
    domain = found[1] if (found := _DOMAIN.search(xml)) else ""
    return _NUOP.sub(lambda old: old[1] + envelope.nuop(old[2], today, serial, domain), xml, count=1)
