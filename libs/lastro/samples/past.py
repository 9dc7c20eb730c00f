"""What has already happened in a running system, as its services and a participant's latest messages tell."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

import grpc

from lastro.answers import cambio, selic
from lastro.answers.answer import Answer
from lastro.api.contracts.v1 import (
    contracts_pb2,
    contracts_pb2_grpc,
    interbank_pb2,
    interbank_pb2_grpc,
    reports_pb2,
    reports_pb2_grpc,
    waiting_pb2,
    waiting_pb2_grpc,
)
from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro.api.contracts.v1.incorporations_pb2 import Incorporation
from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro.api.selic.v1 import operations_pb2, operations_pb2_grpc, pending_pb2, pending_pb2_grpc
from lastro.api.selic.v1.operation_pb2 import Operation

T = TypeVar("T")
Message = dict[str, str]  # the first value of each tag, at any depth
History = contracts_pb2.ListContractEventsResponse

_FIELD = re.compile(r"<(\w+)>([^<]+)<")
_MESSAGES_READ = 500
_OUTBOXES_READ = 16
_LOOK_UPS = 40
_SECONDS = 10


class Past:
    """`channel_to` gives the channel to a service by its name. Without it, nothing has happened.

    Everything comes newest first. What a service will not show, or cannot, counts as absent.
    """

    def __init__(self, channel_to: Callable[[str], grpc.Channel] | None = None) -> None:
        self._channel_to = channel_to
        self.is_known = channel_to is not None
        self._outboxes: dict[str, list[Message]] = {}
        self._silent: set[str] = set()
        self._denying: set[str] = set()
        self.failures: dict[str, str] = {}  # by service, why something may have been missed

    def messages(self, ispb: str, *codes: str) -> Iterator[Message]:
        """What a participant was sent under these codes, or under any that is not a refusal's."""
        return (message for message in self._outbox(ispb) if not codes or message["CodMsg"] in codes)

    def answers_in_selic(self, participants: Sequence[str], number: int) -> list[Answer]:
        """What waits for these participants or for any, under a number or under any."""
        request = pending_pb2.ListAwaitedRequest(participants=participants, number=number)
        listed = self._ask("selic", pending_pb2_grpc.PendingServiceStub, "ListAwaited", request)
        return [answer for page in listed for answer in selic.answers(page)]

    def answers_in_cambio(self, participants: Sequence[str], number: int, *, settlements: bool) -> list[Answer]:
        which = waiting_pb2.SETTLEMENTS_ALL if settlements else waiting_pb2.SETTLEMENTS_UNSPECIFIED
        request = waiting_pb2.ListWaitingRequest(participants=participants, number=number, settlements=which)
        listed = self._ask("contracts", waiting_pb2_grpc.WaitingServiceStub, "ListWaiting", request)
        return [answer for page in listed for answer in cambio.answers(page)]

    def offers(self, bank: str) -> list[Incorporation]:
        """The incorporations that a bank has offered, and that have no answer yet."""
        request = waiting_pb2.ListWaitingRequest()
        listed = self._ask("contracts", waiting_pb2_grpc.WaitingServiceStub, "ListWaiting", request)
        return [one.incorporation for page in listed for one in page.waiting if one.incorporation.transferor == bank]

    def outstanding(self, ispb: str) -> pending_pb2.ListOutstandingResponse:
        """A participant's waiting commands, open repos and rediscounts, and income to pass on."""
        request = pending_pb2.ListOutstandingRequest(participant=ispb)
        found = self._ask("selic", pending_pb2_grpc.PendingServiceStub, "ListOutstanding", request)
        return found[0] if found else pending_pb2.ListOutstandingResponse()

    def age_of(self, ispb: str, number: int) -> int:
        """How many messages a participant got since the last about an operation, or -1 if that is yet to come."""
        ages = (age for age, one in enumerate(self.messages(ispb)) if int(one.get("NumOpSEL", 0)) == number)
        return next(ages, -1)

    def contract_numbers(self, ispb: str) -> Iterator[int]:
        """Those in its outbox, and then open ones whose reply was pruned, withheld or another bank's."""
        told = list(self._numbers(ispb, "RegOpCaml", "CAM0021R1", "CAM0021R2", "CAM0023R1", "CAM0023R2"))
        yield from told
        request = reports_pb2.ListOpenContractsRequest(bank=ispb, page_size=_MESSAGES_READ)
        for page in self._ask("contracts", reports_pb2_grpc.ReportServiceStub, "ListOpenContracts", request):
            primary = (one.contract for one in reversed(page.contracts) if one.segment == reports_pb2.SEGMENT_PRIMARY)
            yield from islice((number for number in primary if number not in told), _LOOK_UPS)

    def contracts(self, ispb: str, *, as_broker: bool = False, only: int = 0) -> Iterator[History]:
        """The contracts that a bank holds or a broker brokered, each with its events."""
        party: dict[str, Any] = {"broker" if as_broker else "bank": ispb}
        for number in [only] if only else self.contract_numbers(ispb):
            request = contracts_pb2.ListContractEventsRequest(contract=number, page_size=500, **party)
            yield from self._ask("contracts", contracts_pb2_grpc.ContractServiceStub, "ListContractEvents", request)

    def deals(self, bank: str, *codes: str) -> Iterator[Deal]:
        """The interbank deals that a bank was told of under these codes."""
        for number in self._numbers(bank, "RegOpCaml", *codes):
            yield from list(self.deal(bank, number)) or self._if_denied("contracts", Deal(number=number))

    def deal(self, bank: str, number: int) -> Iterator[Deal]:
        request = interbank_pb2.GetDealRequest(bank=bank, deal=number)
        for response in self._ask("contracts", interbank_pb2_grpc.InterbankServiceStub, "GetDeal", request):
            yield response.deal

    def operations(self, ispb: str) -> Iterator[Operation]:
        """Today's Selic operations of a participant."""
        for number in self._numbers(ispb, "NumOpSEL"):
            yield from list(self.operation(ispb, number)) or self._if_denied("selic", Operation(number=number))

    def operation(self, ispb: str, number: int) -> Iterator[Operation]:
        request = operations_pb2.GetOperationRequest(participant=ispb, number=number)
        for response in self._ask("selic", operations_pb2_grpc.OperationServiceStub, "GetOperation", request):
            yield response.operation

    def _if_denied(self, service: str, told: T) -> list[T]:
        """A deal or an operation has the other side's details, so a participant has only what its outbox told."""
        return [told] if service in self._denying else []

    def _numbers(self, ispb: str, tag: str, *codes: str) -> Iterator[int]:
        numbers = dict.fromkeys(int(message[tag]) for message in self.messages(ispb, *codes) if tag in message)
        return islice(numbers, _LOOK_UPS)

    def _outbox(self, ispb: str) -> list[Message]:
        if ispb not in self._outboxes and len(self._outboxes) < _OUTBOXES_READ:
            request = gateway_pb2.ListOutboxRequest(ispb=ispb, page_size=_MESSAGES_READ, newest_first=True)
            self._outboxes[ispb] = [
                dict(reversed(_FIELD.findall(message.xml.partition("<USERMSG>")[0])))
                for page in self._ask("gateway", gateway_pb2_grpc.GatewayServiceStub, "ListOutbox", request)
                for message in page.messages
                if not message.code.endswith("E") and message.code != "GEN0004"
            ]
        return self._outboxes.get(ispb, [])

    def _ask(self, service: str, stub: Callable[[grpc.Channel], object], method: str, request: object) -> list[Any]:
        """The response, or none."""
        if self._channel_to is None or service in self._silent:
            return []
        try:
            return [getattr(stub(self._channel_to(service)), method)(request, timeout=_SECONDS)]
        except grpc.RpcError as error:
            if error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED):
                self._silent.add(service)
                self.failures[service] = f"{service} did not answer"
            elif error.code() is grpc.StatusCode.PERMISSION_DENIED:
                self._denying.add(service)
                self.failures[service] = f"{service} would not show all to this certificate"
            return []
