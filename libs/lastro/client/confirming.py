"""`Client.confirm`."""

from collections.abc import Callable, Mapping

from lastro.answers import confirming
from lastro.answers.answer import Subject
from lastro.calling.errors import BadInput
from lastro.client.messages import Message, Reply


def confirm(
    channel_to: confirming.ChannelTo, send: Callable[[str], Reply], about: Message | None, number: Mapping[str, object]
) -> Reply:
    """Of several messages, returns the reply to the last."""
    if (about is None) == (not number) or len(number) > 1:
        raise BadInput(f"confirm takes a reply or else one number: {', '.join(confirming.SUBJECTS)}")
    subject = confirming.subject_of(*next(iter(number.items()))) if about is None else _subject_in(about)
    for document in confirming.documents(channel_to, subject):
        if not (reply := send(document)):
            break
    return reply


def _subject_in(message: Message) -> Subject:
    if isinstance(message, Reply) and not message.accepted:
        raise BadInput(f"there is nothing to confirm, since the message was not accepted: {message!r}")
    for tag in confirming.SUBJECTS:
        if number := message.get(tag):
            return confirming.subject_of(tag, number)
    raise BadInput(f"a {message.code} names nothing that can wait; give the first reply, or the number")
