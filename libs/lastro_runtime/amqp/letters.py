"""An AMQP message, as far as a binary payload needs one."""

import contextlib
import uuid
from typing import Any, NamedTuple

import proton

_LONGEST_ID = 256


class Letter(NamedTuple):
    """An id is a byte for its AMQP type and then its value, so that it can be stored, and given back as it came."""

    body: bytes
    id: bytes = b""
    correlation: bytes = b""
    is_redelivered: bool = False


def binary_id(value: bytes) -> bytes:
    return b"b" + value


def encode(letter: Letter) -> bytes:
    """Persistent, with the body in one data section. IBM MQ refuses annotations."""
    ids = {"id": _typed(letter.id), "correlation_id": _typed(letter.correlation)}
    return bytes(proton.Message(letter.body, inferred=True, durable=True, **ids).encode())


def decode(encoded: bytes, *, is_whole: bool) -> Letter:
    """Any bytes give a letter. Of one that was cut short, all that came stands for the body."""
    message = proton.Message()
    try:
        message.decode(encoded if is_whole else _whole_sections(encoded))
        ids = _stored(message.id), _stored(message.correlation_id)
    except (proton.ProtonException, ValueError, TypeError):
        return Letter(b"")
    body = _bytes_of(message.body) if is_whole else encoded
    return Letter(body, *ids, is_redelivered=bool(message.delivery_count) or not message.first_acquirer)


def _bytes_of(body: object) -> bytes:
    if isinstance(body, str):
        return body.encode("utf-8-sig")  # the mark outranks any encoding that the text declares
    return bytes(body) if isinstance(body, bytes | bytearray | memoryview) else b""


def _whole_sections(encoded: bytes) -> bytes:
    end = 0
    with contextlib.suppress(proton.DataException):
        for _ in range(5):  # the most that come before the body
            end += proton.Data().decode(encoded[end:])
    return encoded[:end]


def _stored(value: object) -> bytes:
    match value:
        case uuid.UUID():
            return b"u" + value.bytes
        case int():
            return b"n" + value.to_bytes(8)
        case str():
            return b"s" + value[:_LONGEST_ID].encode()
        case bytes() | bytearray() | memoryview():
            return binary_id(bytes(value[:_LONGEST_ID]))
    return b""


def _typed(stored: bytes) -> Any:
    kind, value = stored[:1], stored[1:]
    match kind:
        case b"u":
            return uuid.UUID(bytes=value)
        case b"n":
            return int.from_bytes(value)
        case b"s":
            return value.decode()
    return value if kind else None
