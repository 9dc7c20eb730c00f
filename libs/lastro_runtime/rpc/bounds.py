"""A limit on every list in a request, whether or not its method has a tighter one."""

from google.protobuf.message import Message

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal

LONGEST_LIST = 10_000


def check_lists(request: Message) -> None:
    if request.ByteSize() > LONGEST_LIST:  # an item takes at least a byte, so most requests need no walk
        _check(request, "")


def _check(message: Message, path: str) -> None:
    for field, value in message.ListFields():
        name = path + field.name
        if field.is_repeated and len(value) > LONGEST_LIST:
            raise Refusal(Fault.BAD_LENGTH, name, f"expected up to {LONGEST_LIST:,} items")
        if field.message_type and not field.message_type.GetOptions().map_entry:
            for place, one in enumerate(value if field.is_repeated else [value]):
                _check(one, f"{name}[{place}]." if field.is_repeated else f"{name}.")
