"""The GEN messages, which the gateway answers itself."""

import re
from collections.abc import AsyncIterator, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

from sqlalchemy import or_

from lastro_gateway.desk.outgoing.files import Files
from lastro_gateway.desk.outgoing.outboxes import sent_under
from lastro_gateway.desk.routes import Outgoing, Request, Route, Touches
from lastro_gateway.store import INBOX, SENT, Received, Sent
from lastro_market.errors.general import Fault
from lastro_market.participants import CENTRAL_BANK
from lastro_market.refusal import Refusal
from lastro_rsfn.envelope import SEGMENT_LIMITS
from lastro_rsfn.layouts import general as layouts
from lastro_rsfn.tags import TYPES
from lastro_runtime.service import Runtime
from lastro_runtime.storage import Store, Transaction

_IN_A_FILE, _IN_USERMSG = ("E", "A"), ("U", "M", "A")  # values of TpTransm
_CONTROL_TAGS = ("RegOpCaml", "NumOpSEL", "NumCtrlSTR", "NumCtrlLDL")
_MOST_COPIES = 200
_KEPT = timedelta(days=7)  # by the central bank. The other providers' periods are not known
_STAMP = re.compile("<DtHr(?:BC|Sit|Part)>([0-9-]{10})")


def routes(runtime: Runtime) -> Iterator[Route]:
    yield Route(layouts.GEN0001, _echo, touches=lambda fields: Touches())
    yield Route(layouts.GEN0003, partial(_last_message, runtime.store))
    yield Route(layouts.GEN0012, partial(_copy, runtime.store))


def _turned_round(request: Request) -> dict[str, str]:
    return {"ISPBEmissor": request.header.recipient, "ISPBDestinatario": request.header.sender}


async def _echo(request: Request) -> list[Outgoing]:
    return [request.reply(layouts.GEN0001R1, _turned_round(request))]


async def _last_message(store: Store, request: Request) -> list[Outgoing]:
    def before_this_one(tx: Transaction) -> Received:
        """A participant's very first message has only itself to report."""
        this, columns = tx.get(INBOX, request.id), INBOX.table.c
        assert this
        earlier = columns.sender == this.sender, columns.number < this.number, columns.code != "", columns.nuop != ""
        return [*tx.select(INBOX, *earlier, order_by=[columns.number.desc()], limit=1), this][0]

    last = await store.read(before_this_one)
    fields = {"NumUltOp": last.nuop, "DtHrUltMsg": last.received_at, "DtHrPart": request.clock.timestamp()}
    return [request.reply(layouts.GEN0003R1, _turned_round(request) | fields)]


async def _copy(store: Store, request: Request) -> list[Outgoing]:
    """In USERMSG goes the last message that matches, unless it is too large for that. A file has them all."""
    way, fields = request.fields["TpTransm"], {"DtHrPart": request.clock.timestamp()}
    found = await store.scan(partial(_originals, request=request))
    quoted = "<![CDATA[" + found[-1].xml.replace("]]>", "]]]]><![CDATA[>") + "]]>"
    fits = len(f"<USERMSG>{quoted}</USERMSG>") <= SEGMENT_LIMITS["USERMSG"]
    if way in _IN_A_FILE or not fits:
        fields["IdentdArq"] = await Files(store).write_text(request, layouts.GEN0012R1.code, _texts(found))
    reply = request.reply(layouts.GEN0012R1, fields)
    return [replace(reply, user_message=quoted) if way in _IN_USERMSG and fits else reply]


def _originals(tx: Transaction, request: Request) -> list[Sent]:
    ispb, nuop, control = request.header.sender, request.fields.get("NUOpOr"), request.fields.get("NumCtrlSistOr")
    marks = [f"<{tag}>{TYPES[tag].write(control or '')}</{tag}>" for tag in _CONTROL_TAGS]
    columns = SENT.table.c
    if nuop:
        under = sent_under(tx, ispb, nuop)
        found = [sent for sent in under if not control or any(m in sent.xml for m in marks)]
        if under and not found:
            raise Refusal(Fault.ORIGINAL_DISAGREES, "NumCtrlSistOr")
    elif control:
        marked = or_(*(columns.xml.contains(mark, autoescape=True) for mark in marks))
        wanted = columns.ispb == ispb, columns.code != layouts.GEN0012R1.code, marked
        found = tx.select(SENT, *wanted, order_by=[columns.seq.desc()], limit=_MOST_COPIES)[::-1]
    else:
        raise Refusal(Fault.UNKNOWN_ORIGINAL, hint="give NUOpOr or NumCtrlSistOr")
    tag = "NUOpOr" if nuop else "NumCtrlSistOr"
    if not found:
        raise Refusal(Fault.UNKNOWN_ORIGINAL, tag)
    stamp = _STAMP.search(found[-1].xml)
    if request.header.recipient == CENTRAL_BANK and stamp and stamp[1] < str(request.business_day - _KEPT):
        raise Refusal(Fault.ORIGINAL_TOO_OLD, tag, sent_on=stamp[1])
    return found


async def _texts(messages: Sequence[Sent]) -> AsyncIterator[str]:
    for sent in messages:
        yield f"{sent.xml}\n"
