"""A participant's outbox."""

from collections import deque
from collections.abc import Generator, Iterator, Mapping

import grpc

from lastro.api.gateway.v1 import gateway_pb2 as pb
from lastro.api.gateway.v1.gateway_pb2_grpc import GatewayServiceStub
from lastro.calling.errors import NotDelivered
from lastro.calling.failures import calling
from lastro.calling.values import Value
from lastro.client.messages import Message

_PAGE = 500
_MISSES_SHOWN = 5


class Outbox:
    """All that Lastro has addressed to a participant, replies included, since the last `skip`."""

    def __init__(self, channel: grpc.Channel, ispb: str, gateway: str, timeout: float) -> None:
        self.ispb = ispb
        self.after = 0  # the seq of the last message that is passed over
        self._stub, self._gateway, self._timeout = GatewayServiceStub(channel), gateway, timeout
        self._returned: set[int] = set()
        self._generation: int | None = None  # in which `after` and `_returned` count

    def __iter__(self) -> Iterator[Message]:
        """The messages that are there now, oldest first."""
        token = str(self._start() or "")
        while (page := self._page(pb.ListOutboxRequest(page_size=_PAGE, page_token=token))).messages:
            yield from map(_message, page.messages)
            token = page.next_page_token

    def messages(self, code: str | None = None, /, **fields: Value) -> list[Message]:
        """The messages that are there now and have this code and these fields."""
        return [message for message in self if code in (None, message.code) and message.matches(**fields)]

    def follow(self, timeout: float | None = None) -> Generator[Message, None, None]:
        """The messages that are there and then each new one, until `timeout` seconds from now."""
        stream = self._stub.FollowOutbox(pb.FollowOutboxRequest(ispb=self.ispb, after=self._start()), timeout=timeout)
        with calling(self._gateway):
            try:
                for response in stream:
                    yield _message(response.message)
            except grpc.RpcError as error:
                if error.code() is not grpc.StatusCode.DEADLINE_EXCEEDED:
                    raise
            finally:
                stream.cancel()

    def wait_for(self, code: str, /, *, timeout: float | None = None, **fields: Value) -> Message:
        """The oldest message with this code and these fields that no earlier `wait_for` has returned."""
        return self.take(code, fields, timeout)

    def take(self, code: str, fields: Mapping[str, Value], timeout: float | None = None) -> Message:
        """`wait_for`, with the fields as a mapping."""
        seconds = self._timeout if timeout is None else timeout
        misses: deque[str] = deque(maxlen=_MISSES_SHOWN)
        others: set[str] = set()
        self._newest()
        # The list comes last, so that what is already there is found however short the wait.
        for messages in (self.follow(seconds), self):
            misses.clear()
            for message in messages:
                if message.code != code:
                    others.add(message.code)
                elif message.seq in self._returned:
                    misses.append(f"\n  message {message.seq} was already waited for")
                elif differences := message.differences(fields):
                    misses.append(f"\n  message {message.seq} has {'; '.join(differences)}")
                else:
                    self._returned.add(message.seq)
                    return message
        seen = "".join(misses) or (f"; it got only {', '.join(sorted(others))}" if others else "; it got nothing")
        raise NotDelivered(f"no such {code} reached {self.ispb} in {seconds:g} s{seen}")

    def skip(self) -> None:
        """Pass over all that is there now. It stays in Lastro, where other clients still see it."""
        self.after = self._newest()

    def rewind(self) -> None:
        """Forget what was passed over and waited for."""
        self.after, self._generation = 0, None
        self._returned.clear()

    def _start(self) -> int:
        if self.after:
            self._newest()
        return self.after

    def _newest(self) -> int:
        """The last seq. If a restore or a reset has taken seq back, whoever asked for it, this also rewinds."""
        page = self._page(pb.ListOutboxRequest(page_size=1, newest_first=True))
        if self._generation not in (None, page.generation):
            self.rewind()
        self._generation = page.generation
        return page.messages[0].seq if page.messages else 0

    def _page(self, request: pb.ListOutboxRequest) -> pb.ListOutboxResponse:
        request.ispb = self.ispb
        with calling(self._gateway):
            return self._stub.ListOutbox(request, timeout=self._timeout)


def _message(sent: pb.OutboxMessage) -> Message:
    return Message(sent.xml, sent.code, sent.seq)
