"""Column types that behave the same on SQLite and PostgreSQL."""

from decimal import Decimal
from typing import Any

from google.protobuf.message import Message
from sqlalchemy import BigInteger, Dialect, LargeBinary, Numeric, Text, TypeDecorator
from sqlalchemy.types import TypeEngine


class Cents(TypeDecorator[Decimal]):
    """An amount as a whole number of cents, which SQL can compare and add. It holds up to 16 integer digits."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> int | None:
        if value is None:
            return None
        cents = value.scaleb(2)
        assert cents == int(cents), "an amount has a fraction of a cent"
        return int(cents)

    def process_result_value(self, value: int | None, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-2)


class Exact(TypeDecorator[Decimal]):
    """A decimal of any size. SQLite has no exact numeric and keeps it as text, so never compute on it in SQL."""

    impl = Text
    cache_ok = True

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        return dialect.type_descriptor(Text() if dialect.name == "sqlite" else Numeric())

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> Decimal | str | None:
        return f"{value:f}" if value is not None and dialect.name == "sqlite" else value

    def process_result_value(self, value: Decimal | str | None, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


class Proto(TypeDecorator[Message]):
    """A protobuf message."""

    impl = LargeBinary
    cache_ok = True

    def __init__(self, message_type: type[Message]) -> None:
        super().__init__()
        self.message_type = message_type

    def process_bind_param(self, value: Message | None, dialect: Dialect) -> bytes | None:
        return None if value is None else value.SerializeToString()

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> Message | None:
        return None if value is None else self.message_type.FromString(value)
