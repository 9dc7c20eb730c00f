"""The client: one object for all that can be asked of a running Lastro."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from datetime import date, datetime, time, timedelta
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar
from urllib.parse import quote

import grpc

from lastro.api.gateway.v1 import gateway_pb2
from lastro.api.runtime.v1 import clock_pb2, day_pb2, world_pb2
from lastro.api.runtime.v1.clock_pb2_grpc import ClockServiceStub
from lastro.api.runtime.v1.day_pb2_grpc import DayServiceStub
from lastro.api.runtime.v1.world_pb2_grpc import WorldServiceStub
from lastro.calling import web
from lastro.calling.channels import open_channel
from lastro.calling.errors import BadInput, Fault, Refused, Unavailable
from lastro.calling.failures import calling
from lastro.calling.values import Value, texts_by_path
from lastro.calling.writing import Writer, request_for
from lastro.client import calls
from lastro.client.messages import Fields, Message, Reply
from lastro.client.outbox import Outbox
from lastro.client.sending import replies_to
from lastro.client.snapshots import Snapshots
from lastro.client.traces import settled_trace
from lastro.faults import Faults
from lastro.tls import Certificate
from lastro.topology import DEFAULT_PORT, HOST, address_of, console_page_port, join_address
from lastro_rsfn.security import header

if TYPE_CHECKING:
    from lastro.api.console.v1.console_pb2 import Span
    from lastro.client.seals import Seals
    from lastro_world import World

Stub = TypeVar("Stub")
Document = str | bytes | os.PathLike[str]

_LONG_WORK = 600.0  # seconds for many days, many messages or a large world
_FILE_NAME = re.compile(r"[^<\n]{1,4096}\.(xml|csv|toml)", re.IGNORECASE)


class Client:
    """Talks to the Lastro whose gateway has HTTP on `port`. It connects when it is first used.

    `certificate` is a PEM file with ca.pem beside it, for a system that runs with --certs. `timeout` is in seconds.
    With `seals`, which may also be set later, each message is sealed, and each reply's signature is verified.
    """

    def __init__(
        self,
        host: str = HOST,
        port: int = DEFAULT_PORT,
        certificate: str | os.PathLike[str] | None = None,
        *,
        timeout: float = 30.0,
        seals: "Seals | None" = None,
    ) -> None:
        self.host, self.port, self.timeout, self.seals = host, port, timeout, seals
        try:
            self._certificate = Certificate.checked(certificate)
        except ValueError as error:
            raise BadInput(str(error)) from None
        self._channels: dict[str, grpc.Channel] = {}
        self._outboxes: dict[str, Outbox] = {}
        self._writer = Writer()
        self.faults = Faults(self.channel, lambda: self._calling("gateway"))
        self.snapshots = Snapshots(self.channel, lambda: self._calling("gateway"), self._rewind_outboxes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Lastro at {self.url}>"

    def close(self) -> None:
        self._outboxes.clear()
        while self._channels:
            self._channels.popitem()[1].close()

    @property
    def url(self) -> str:
        """The gateway's HTTP address. Messages are posted to /rsfn."""
        return self._url_of(self.port)

    @property
    def console_url(self) -> str:
        return self._url_of(console_page_port(self.port))

    def is_healthy(self) -> bool:
        return web.is_healthy(self.host, self.port, self._certificate)

    def reset(self) -> date:
        """Go back to the first day, as the data folder was set up, and return it. It needs --allow-reset."""
        return self.snapshots.reset()

    # The business day

    @property
    def today(self) -> date:
        with self._calling("gateway"):
            day = self.stub(DayServiceStub).GetDay(day_pb2.GetDayRequest(), timeout=self.timeout)
        return date.fromisoformat(day.date)

    def business_day(self, offset: int) -> date:
        """The business day so many after today or, for a negative number, before it."""
        from lastro.client.days import business_day

        return business_day(self.today, offset)

    def advance(self, to: date | int = 1) -> date:
        """Close and open each business day up to a date, or so many of them. Returns the day that is then open."""
        request = day_pb2.AdvanceDayRequest(date=str(self.business_day(to) if isinstance(to, int) else to))
        with self._calling("gateway"):
            return date.fromisoformat(self.stub(DayServiceStub).AdvanceDay(request, timeout=_LONG_WORK).date)

    @property
    def now(self) -> datetime:
        """The business day and its time of day, as messages are stamped."""
        with self._calling("gateway"):
            clock = self.stub(ClockServiceStub).GetClock(clock_pb2.GetClockRequest(), timeout=self.timeout).clock
        return datetime.fromisoformat(f"{clock.date}T{clock.time}")

    def set_clock(self, to: time | str | timedelta) -> datetime:
        """Move the clock forward to a time, or by so long. Returns the time, once all that fell due has happened."""
        request = clock_pb2.SetClockRequest(time=str(to).partition(".")[0])
        if isinstance(to, timedelta):
            now = self.now
            if (then := now + to).date() != now.date():
                raise BadInput(f"{to} after {now.time()} is on another day; use advance()")
            request = clock_pb2.SetClockRequest(time=f"{then:%H:%M:%S}", business_day=str(now.date()))
        with self._calling("gateway"):
            clock = self.stub(ClockServiceStub).SetClock(request, timeout=_LONG_WORK).clock
        return datetime.fromisoformat(f"{clock.date}T{clock.time}")

    # The world

    @property
    def world(self) -> "World":
        return self._world(world_pb2.GetWorldRequest())

    def _world(self, request: world_pb2.GetWorldRequest) -> "World":
        from lastro_world import World

        with self._calling("gateway"):
            running = self.stub(WorldServiceStub).GetWorld(request, timeout=self.timeout)
        return World.parse(running.text)

    def load_world(self, toml: Document) -> Sequence[world_pb2.WorldEdit]:
        """Add these entries to the running world, or change those that it has. Returns what was added or changed."""
        from lastro.client.worlds import load

        with self._calling("gateway"):
            return load(self.channel("gateway"), _bytes_of(toml), _LONG_WORK).edits

    # Messages

    def send(self, document: Document, *, timeout: float | None = None) -> Reply:
        """Send XML as text, as bytes or in a file. A refusal is a reply; no reply in time raises Unavailable."""
        (reply,) = self.send_many([document], timeout=timeout or self.timeout)
        return reply.require_accepted() if reply.pending else reply

    def send_many(self, documents: Iterable[Document], *, timeout: float = _LONG_WORK) -> list[Reply]:
        """Send messages down one stream. They take effect, and are answered, in order."""
        if isinstance(documents, str | bytes):
            raise BadInput("send_many takes a list of documents; send takes one")
        contents = list(map(_bytes_of, documents))  # all before any is sent, in case one cannot be read
        with self._calling("gateway"):
            replies = list(replies_to(self.channel("gateway"), contents, timeout, self._seal))
        return [_reply(reply, self._xml_of(reply)) for reply in replies]

    def build(self, code: str, sender: str, /, **fields: Value) -> str:
        """A request's XML. The envelope, NUOp, control number, sender's tag and DtMovto are filled in unless given.

        Besides the message's own tags, `fields` may have IdentdDestinatario, NUOp and USERMSG.
        """
        return self._writer.write(code, sender, self.today, fields)

    def request(self, code: str, sender: str, /, **fields: Value) -> Reply:
        """Build a request and send it."""
        return self.send(self.build(code, sender, **fields))

    def sample(self, code: str, sender: str | None = None, /, **fields: Value) -> str:
        """A valid request for the running world, as `lastro sample` prints it. `fields` replace its own."""
        from lastro.samples import Past, SampleError, compose

        world = self._world(world_pb2.GetWorldRequest(for_samples=True))
        today, past, values = self.today, Past(self.channel), dict(texts_by_path(fields))
        sender = sender or (self._certificate.participant() if self._certificate else None)
        try:
            made = compose(request_for(code).code, world, today, sender=sender, values=values, past=past)
        except SampleError as error:
            raise BadInput(str(error)) from None
        return made.with_warnings()

    def confirm(self, reply: Message | None = None, /, **number: int | str) -> Reply:
        """Give the next answer that an operation, a deal, a draft or an incorporation waits for, and return its reply.

        Name it by a message about it, or by its number: `confirm(NumOpSEL=150000)`.
        """
        from lastro.client.confirming import confirm

        return confirm(self.channel, self.send, reply, number)

    def outbox(self, ispb: str) -> Outbox:
        if ispb not in self._outboxes:
            self._outboxes[ispb] = Outbox(self.channel("gateway"), ispb, self._name_of("gateway"), self.timeout)
        return self._outboxes[ispb]

    def file_of(self, reply: Message) -> Message:
        """The file that a reply names in IdentdArq."""
        if (name := reply.get("IdentdArq")) is None:
            raise BadInput(f"this {reply.code} names no file; a query gets one if it has TpRet S or X, and any rows")
        path = f"/rsfn/files/{reply['IdentdDestinatario']}/{quote(name, safe='')}"
        try:
            status, body = web.get(self.host, self.port, self._certificate, path, self.timeout)
        except OSError as error:
            raise Unavailable(f"{self.url} does not answer: {error}") from None
        if status != HTTPStatus.OK:
            failure = Unavailable if status == HTTPStatus.SERVICE_UNAVAILABLE else Refused
            raise failure(f"{name}: {body.decode(errors='replace').strip()}")
        if header.begins(body):
            if not self.seals:
                raise BadInput(f"{name} is sealed, as its query was; give the client its seals")
            return self.seals.unseal(body)
        return Message(body.decode("utf-16-be"), reply.code)

    def trace(self, nuop: str) -> Sequence["Span"]:
        """The spans of a message across the services, by start time. Empty if none has come within the timeout."""
        with self._calling("console"):
            return settled_trace(self.channel("console"), nuop, self.timeout).spans

    # The services

    def import_sheet(self, kind: str, content: Document) -> int:
        """Add CSV rows to BM&F's open day, as `lastro guarantees import` does. Returns how many there were."""
        from lastro.client.sheets import import_sheet

        with self._calling("guarantees"):
            return import_sheet(self.channel("guarantees"), kind, _bytes_of(content))

    def call(self, rpc: str, /, **fields: Value) -> Fields:
        """Call an RPC, such as "RdeService/GetRegistration", and read its response by the names in its proto."""
        service, method = calls.find(rpc)
        with self._calling(service):
            return calls.call(self.channel(service), method, calls.request_of(method, fields), self.timeout)

    def stub(self, kind: Callable[[grpc.Channel], Stub], service: str | None = None) -> Stub:
        """A generated stub on its service's channel. `service` is for the APIs that every service has."""
        return kind(self.channel(calls.process_of(kind.__module__, service)))

    def channel(self, service: str) -> grpc.Channel:
        if calls.known_service(service) not in self._channels:
            self._channels[service] = open_channel(address_of(service, self.port, self.host), self._certificate)
        return self._channels[service]

    def _seal(self, document: bytes) -> bytes:
        return self.seals.seal(document) if self.seals and not header.begins(document) else document

    def _xml_of(self, reply: gateway_pb2.Reply) -> str:
        return self.seals.unseal(reply.sealed).xml if self.seals and reply.sealed else reply.xml

    def _rewind_outboxes(self) -> None:
        for outbox in self._outboxes.values():
            outbox.rewind()

    def _url_of(self, port: int) -> str:
        return f"http{'s' if self._certificate else ''}://{join_address(self.host, port)}"

    def _name_of(self, service: str) -> str:
        return f"{service} at {address_of(service, self.port, self.host)}"

    def _calling(self, service: str) -> AbstractContextManager[None]:
        return calling(self._name_of(service))


def _bytes_of(document: Document) -> bytes:
    if isinstance(document, str):
        if _FILE_NAME.fullmatch(document):
            raise BadInput(f"a str is taken as the content itself; for a file, give Path({document!r})")
        return document.encode("utf-8-sig")  # the mark outranks any encoding that the text declares
    if isinstance(document, bytes):
        return document
    try:
        return Path(document).read_bytes()
    except OSError as error:
        raise BadInput(f"{document}: cannot read it: {error.strerror}") from None


def _reply(reply: gateway_pb2.Reply, xml: str) -> Reply:
    faults = [Fault(one.code, one.tag, one.description, one.rule or one.code) for one in reply.faults]
    return Reply(xml, reply.code, reply.nuop, faults, pending=reply.outcome == gateway_pb2.OUTCOME_PENDING)
