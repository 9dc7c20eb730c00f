"""A limit on every list in a request, whether or not its method has a tighter one."""

from google.protobuf.message import Message

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal

LONGEST_LIST = 10_000


def check_lists(request: Message | bytes) -> None:
    """An item takes at least a byte, so most requests need no walk. The console takes its exports undecoded."""
    if not isinstance(request, bytes) and request.ByteSize() > LONGEST_LIST:
        _check(request, "")


def _check(message: Message, path: str) -> None:
    for field, value in message.ListFields():
        name = path + field.name
        if field.is_repeated and len(value) > LONGEST_LIST:
            raise Refusal(Fault.BAD_LENGTH, name, f"expected up to {LONGEST_LIST:,} items")
        if field.message_type and not field.message_type.GetOptions().map_entry:
            for place, one in enumerate(value if field.is_repeated else [value]):
                _check(one, f"{name}[{place}]." if field.is_repeated else f"{name}.")
