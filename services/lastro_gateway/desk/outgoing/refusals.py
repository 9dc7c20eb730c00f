"""Writes the two kinds of error reply: the E reply and the GEN0004."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from itertools import pairwise

from lxml.etree import _Element as Element

from lastro.api.gateway.v1.gateway_pb2 import Fault
from lastro_gateway.desk.intake.admission import Admitted, Bounced
from lastro_gateway.desk.routes import Outgoing
from lastro_market.formats import OUTSIDE_CHARACTER_SET, official
from lastro_market.participants import CENTRAL_BANK, SELIC
from lastro_rsfn import catalogue, codec, dialect, envelope
from lastro_rsfn.envelope import Header
from lastro_rsfn.layout import Layout
from lastro_rsfn.layouts.general import GEN0004
from lastro_runtime.storage import Transaction

NOBODY = "99999999"  # the addressee of a GEN0004 when the sender cannot be read


def error_reply(message: Admitted, faults: Sequence[Fault]) -> tuple[str, str]:
    """The code and document of the E reply: the request sent back with its faults marked."""
    opened, layout = message.envelope, message.route.layout
    codes: dict[str, str] = {}
    for fault in faults:
        codes.setdefault(fault.tag, fault.code)
    code = f"{layout.code}E"
    if message.in_dialect:
        return code, dialect.write_refused(message.body, layout, message.fields, codes)
    header = Header(opened.header.recipient, opened.header.sender, opened.header.domain, opened.header.nuop)
    return code, envelope.write(header, code, _marked(message.body, layout, codes), opened.user_message)


def transmission_error(tx: Transaction, bounced: Bounced, fault: Fault) -> Outgoing:
    """The GEN0004, which explains itself in Hist."""
    to = bounced.sender if len(bounced.sender) == len(NOBODY) else NOBODY
    for_selic = bounced.in_dialect or envelope.salvage(bounced.text, "IdentdDestinatario") == SELIC
    sender = SELIC if for_selic else CENTRAL_BANK
    words = f"{fault.tag}: {fault.description}" if fault.tag else fault.description
    fields = {
        "ErroGEN": fault.code,
        "ISPBEmissor": sender,
        "ISPBDestinatario": to,
        "NumMQ": _mq_number(bounced.arrival.message_id) if bounced.arrival else None,
        "NUOpOr": bounced.nuop or None,
        "Hist": OUTSIDE_CHARACTER_SET.sub("?", words)[: official.Historico.longest],
        "DtHrPart": tx.clock.timestamp(),
    }
    if (domain := envelope.salvage(bounced.text, "DomSist")) not in catalogue.DOMAINS:
        domain = "SPB01" if for_selic else "MES01"
    return Outgoing(to, GEN0004, fields, sender, domain=domain, is_reply=True)


def _marked(body: Element, layout: Layout, codes: Mapping[str, str]) -> str:
    """The marks may take a request past the segment's limit. It then loses rows from the end of its lists."""
    while len(text := codec.write_refused(body, layout, codes)) > envelope.ROOM:
        body = deepcopy(body)
        spare = [row for before, row in pairwise(body) if row.tag == before.tag]
        if not spare:
            break
        for row in spare[-1 - len(spare) // 20 :]:
            body.remove(row)
    return text


def _mq_number(message_id: bytes) -> str | None:
    """MQ's MsgId has 24 bytes, and pads a shorter id with zeros. A stored id begins with a byte for its type."""
    return message_id[1:25].ljust(24, b"\0").hex().upper() if message_id else None
