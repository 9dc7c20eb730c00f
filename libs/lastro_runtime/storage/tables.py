"""The tables that every service's database has."""

from dataclasses import dataclass

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, Table, Text

from lastro_runtime.storage.records import Records

metadata = MetaData()


@dataclass(frozen=True, slots=True)
class Mark:
    """A named number: the business day, a sequence's last value or a follower's cursor."""

    name: str
    value: int


MARKS: Records[str, Mark] = Records(
    Table("marks", metadata, Column("name", Text, primary_key=True), Column("value", BigInteger, nullable=False)), Mark
)


@dataclass(frozen=True, slots=True)
class Document:
    name: str
    text: str


DOCUMENTS: Records[str, Document] = Records(
    Table("documents", metadata, Column("name", Text, primary_key=True), Column("text", Text, nullable=False)), Document
)


@dataclass(frozen=True, slots=True)
class Answer:
    """The result of a request with an id: its response, or its refusal as a google.rpc.Status."""

    request_id: str
    digest: bytes
    response: bytes | None
    refusal: bytes | None
    day: int  # the business day, as an ordinal

    @property
    def is_pruned(self) -> bool:
        """Then `refusal` is None or empty, which still says whether the request took effect."""
        return self.response is None and not self.refusal


ANSWERS: Records[str, Answer] = Records(
    Table(
        "answers",
        metadata,
        Column("request_id", Text, primary_key=True),
        Column("digest", LargeBinary, nullable=False),
        Column("response", LargeBinary),
        Column("refusal", LargeBinary),
        Column("day", Integer, nullable=False),
    ),
    Answer,
)


@dataclass(frozen=True, slots=True)
class Entry:
    log_offset: int
    type: str
    event: bytes
    traceparent: str


LOG: Records[int, Entry] = Records(
    Table(
        "log",
        metadata,
        Column("log_offset", BigInteger, primary_key=True, autoincrement=False),
        Column("type", Text, nullable=False),
        Column("event", LargeBinary, nullable=False),
        Column("traceparent", Text, nullable=False),
        Index("log_by_type", "type", "log_offset"),
    ),
    Entry,
)
