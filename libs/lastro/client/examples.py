"""Fits an example message to the running system. Only a file that asks for it is touched.

    <?lastro today="2011-10-03" next-day="2011-10-04" latest="RegOpCaml"?>

`today` and `next-day` name the dates in the file that stand for the business day and the one after it. `latest`
names tags that take the value last seen in a reply: in this run, or else in the sender's outbox. Written as
`NumOpSEL:NumOpSELRet`, the first tag takes the value of the second.
"""

import re
from collections import deque
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import chain

import grpc

from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro_market.refusal import Refusal
from lastro_rsfn import encoding, envelope

_MARKS = [b"<?lastro ", "<?lastro".encode("utf-16-le")]
_INSTRUCTION = re.compile(r"<\?lastro\s(.*?)\?>", re.DOTALL)
_SETTING = re.compile(r"""([\w-]+)\s*=\s*["']([^"']*)["']""")
_DECLARATION = re.compile(r"^\s*<\?xml\s[^>]*\?>")
_REPLIES_SEARCHED = 100


class Examples:
    def __init__(self, channel: grpc.Channel) -> None:
        self._channel = channel
        self._replies: deque[str] = deque(maxlen=_REPLIES_SEARCHED)

    @staticmethod
    def read(document: bytes) -> str | None:
        """The document's text, if it is an example."""
        try:
            text = encoding.decode(document) if any(mark in document for mark in _MARKS) else ""
        except Refusal:
            return None
        return text if _INSTRUCTION.search(text.partition("BCMSG>")[0]) else None

    def note(self, reply: gateway_pb2.Reply) -> gateway_pb2.Reply:
        if reply.outcome == gateway_pb2.OUTCOME_ACCEPTED:
            self._replies.appendleft(reply.xml)
        return reply

    def fill(self, text: str) -> bytes:
        settings = dict(_SETTING.findall(_INSTRUCTION.findall(text)[0]))
        moves = {settings[name]: str(self._day(name)) for name in ("today", "next-day") if settings.get(name)}
        moves |= {old.replace("-", ""): new.replace("-", "") for old, new in moves.items()}
        if moves:
            # A date stands alone in its tag or, in a NUOp, follows the ISPB.
            dates = rf"(>\s*|NUOp(?:Or)?>\s*\w{{8}})({'|'.join(map(re.escape, moves))})"
            text = re.sub(dates, lambda found: found[1] + moves[found[2]], text)
        for tags in settings.get("latest", "").split():
            tag, source = (re.escape(tags.split(":")[end]) for end in (0, -1))
            replies = chain(self._replies, self._outbox(envelope.salvage(text, "IdentdEmissor")))
            if value := next((v for xml in replies for v in re.findall(rf"<{source}>(\w+)<", xml)), None):
                text = re.sub(rf"(<(?:\w+:)?{tag}>)[^<]*", rf"\g<1>{value}", text)
        return _DECLARATION.sub('<?xml version="1.0"?>', text).encode()

    def _day(self, name: str) -> date:
        if name == "today":
            return self._today
        from lastro_market.calendar import next_business_day

        return next_business_day(self._today)

    @cached_property
    def _today(self) -> date:
        response = day_pb2_grpc.DayServiceStub(self._channel).GetDay(day_pb2.GetDayRequest(), timeout=30)
        return date.fromisoformat(response.date)

    def _outbox(self, ispb: str) -> Iterator[str]:
        request = gateway_pb2.ListOutboxRequest(ispb=ispb, page_size=_REPLIES_SEARCHED, newest_first=True)
        messages = gateway_pb2_grpc.GatewayServiceStub(self._channel).ListOutbox(request, timeout=30).messages
        yield from (message.xml for message in messages if not message.code.endswith("E"))
