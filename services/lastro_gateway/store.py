"""The gateway's inbox and outboxes."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import BigInteger, Boolean, Column, Date, Index, Integer, LargeBinary, MetaData, Table, Text, text

from lastro.api.gateway.v1.gateway_pb2 import Reply
from lastro_runtime.storage import Proto, Records

metadata = MetaData()

QUEUE, FOLDER = "mq", "psta"  # the channels of an arrival, as a participant's `channel` names them


@dataclass(frozen=True, slots=True, kw_only=True)
class Received:
    """A message taken in. It is open until it has a verdict."""

    key: str
    number: int  # in order of arrival
    digest: bytes
    sender: str
    nuop: str
    code: str
    business_day: date
    received_at: str
    document: str
    traceparent: str
    verdict: Reply | None = None  # without its XML, which is the sender's outbox message `reply_seq`
    reply_seq: int | None = None  # 0 once it is pruned


@dataclass(frozen=True, slots=True)
class Sent:
    ispb: str
    seq: int
    code: str
    nuop: str
    xml: str
    day: int = 0  # the business day, as an ordinal


@dataclass(frozen=True, slots=True)
class Outbox:
    ispb: str
    last_seq: int = 0
    pruned: int = 0  # how many of its messages are gone


@dataclass(frozen=True, slots=True)
class FilePart:
    ispb: str
    name: str
    number: int
    content: bytes
    day: int


@dataclass(frozen=True, slots=True)
class Continuation:
    """A message sent in parts."""

    key: str
    digests: str  # one word for each part received
    document: str  # those parts, joined
    expires_at: int | None  # in seconds since 1970; None once the last part has come


@dataclass(frozen=True, slots=True)
class Claim:
    """Something that only one accepted message may have, such as a control number."""

    name: str
    holder: str  # the key of the last message to claim it


@dataclass(frozen=True, slots=True, kw_only=True)
class Arrival:
    """How a message came, if it was sealed or came by queue or by drop folder."""

    number: int  # one delivery's, however often the desk tries it
    channel: str  # empty for a call
    header: bytes = b""  # the security header
    message_id: bytes = b""  # on its queue
    is_utf16: bool
    is_redelivered: bool
    ispb: str = ""
    name: str = ""
    owed: str | None = None  # the key in the inbox of a message whose reply the channel has yet to send


@dataclass(frozen=True, slots=True)
class AutomaticMessage:
    """What an automatic participant has sent, or is about to."""

    name: str  # of what it answers
    key: str  # in the inbox
    cause: str  # the key of the message that it answers, if there is one
    day: date
    document: str


_OWED = text("owed IS NOT NULL")
_OPEN = text("verdict IS NULL")

INBOX: Records[str, Received] = Records(
    Table(
        "inbox",
        metadata,
        Column("key", Text, primary_key=True),
        Column("number", BigInteger, nullable=False),
        Column("digest", LargeBinary, nullable=False),
        Column("sender", Text, nullable=False),
        Column("nuop", Text, nullable=False),
        Column("code", Text, nullable=False),
        Column("business_day", Date, nullable=False),
        Column("received_at", Text, nullable=False),
        Column("document", Text, nullable=False),
        Column("traceparent", Text, nullable=False),
        Column("verdict", Proto(Reply)),
        Column("reply_seq", BigInteger),
        Index("open_messages", "number", sqlite_where=_OPEN, postgresql_where=_OPEN),
        Index("inbox_by_sender", "sender", "number"),
    ),
    Received,
)

SENT: Records[tuple[str, int], Sent] = Records(
    Table(
        "sent",
        metadata,
        Column("ispb", Text, primary_key=True),
        Column("seq", BigInteger, primary_key=True),
        Column("code", Text, nullable=False),
        Column("nuop", Text, nullable=False),
        Column("xml", Text, nullable=False),
        Column("day", Integer, nullable=False),
        Index("sent_by_nuop", "ispb", "nuop", "seq"),
    ),
    Sent,
)

OUTBOXES: Records[str, Outbox] = Records(
    Table(
        "outboxes",
        metadata,
        Column("ispb", Text, primary_key=True),
        Column("last_seq", BigInteger, nullable=False),
        Column("pruned", BigInteger, nullable=False),
    ),
    Outbox,
)

FILE_PARTS: Records[tuple[str, str, int], FilePart] = Records(
    Table(
        "file_parts",
        metadata,
        Column("ispb", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("number", BigInteger, primary_key=True),
        Column("content", LargeBinary, nullable=False),
        Column("day", Integer, nullable=False),
    ),
    FilePart,
)

CONTINUATIONS: Records[str, Continuation] = Records(
    Table(
        "continuations",
        metadata,
        Column("key", Text, primary_key=True),
        Column("digests", Text, nullable=False),
        Column("document", Text, nullable=False),
        Column("expires_at", BigInteger),
        Index("continuations_by_expiry", "expires_at"),
    ),
    Continuation,
)

CLAIMS: Records[str, Claim] = Records(
    Table("claims", metadata, Column("name", Text, primary_key=True), Column("holder", Text, nullable=False)), Claim
)

ARRIVALS: Records[tuple[str, str], Arrival] = Records(
    Table(
        "arrivals",
        metadata,
        Column("ispb", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("number", BigInteger, nullable=False),
        Column("channel", Text, nullable=False),
        Column("header", LargeBinary, nullable=False),
        Column("message_id", LargeBinary, nullable=False),
        Column("is_utf16", Boolean, nullable=False),
        Column("is_redelivered", Boolean, nullable=False),
        Column("owed", Text),
        Index("replies_owed", "channel", "ispb", sqlite_where=_OWED, postgresql_where=_OWED),
    ),
    Arrival,
)

AUTOMATIC: Records[str, AutomaticMessage] = Records(
    Table(
        "automatic",
        metadata,
        Column("name", Text, primary_key=True),
        Column("key", Text, nullable=False),
        Column("cause", Text, nullable=False),
        Column("day", Date, nullable=False),
        Column("document", Text, nullable=False),
        Index("automatic_by_key", "key"),
        Index("automatic_by_cause", "cause"),
    ),
    AutomaticMessage,
)
