"""What has already happened in a running system, as far as a participant's latest messages tell."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import grpc

from lastro.api.contracts.v1 import (
    contracts_pb2,
    contracts_pb2_grpc,
    interbank_pb2,
    interbank_pb2_grpc,
    register_pb2,
    register_pb2_grpc,
)
from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro.api.selic.v1 import operations_pb2, operations_pb2_grpc
from lastro.api.selic.v1.operation_pb2 import Operation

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
        self._outboxes: dict[str, list[Message]] = {}
        self._silent: set[str] = set()
        self.failures: dict[str, str] = {}  # by service, why something may have been missed

    def messages(self, ispb: str, *codes: str) -> Iterator[Message]:
        """What a participant was sent under these codes, or under any that is not a refusal's."""
        return (message for message in self._outbox(ispb) if not codes or message["CodMsg"] in codes)

    def contract_numbers(self, ispb: str) -> Iterator[int]:
        return self._numbers(ispb, "RegOpCaml", "CAM0021R1", "CAM0021R2", "CAM0023R1", "CAM0023R2")

    def contracts(self, ispb: str, *, as_broker: bool = False) -> Iterator[History]:
        """The contracts that a bank holds or a broker brokered, each with its events."""
        party: dict[str, Any] = {"broker" if as_broker else "bank": ispb}
        for number in self.contract_numbers(ispb):
            request = contracts_pb2.ListContractEventsRequest(contract=number, page_size=500, **party)
            yield from self._ask("contracts", contracts_pb2_grpc.ContractServiceStub, "ListContractEvents", request)

    def deals(self, bank: str, *codes: str) -> Iterator[Deal]:
        """The interbank deals that a bank was told of under these codes."""
        for number in self._numbers(bank, "RegOpCaml", *codes):
            yield from self.deal(bank, number)

    def deal(self, bank: str, number: int) -> Iterator[Deal]:
        request = interbank_pb2.GetDealRequest(bank=bank, deal=number)
        for response in self._ask("contracts", interbank_pb2_grpc.InterbankServiceStub, "GetDeal", request):
            yield response.deal

    def blind_deals(self) -> Iterator[Deal]:
        """The latest deals of a blind screen. No message tells a bank of one, so they are read from the register."""
        request = register_pb2.ListEntriesRequest(page_size=_LOOK_UPS)
        for page in self._ask("contracts", register_pb2_grpc.RegisterServiceStub, "ListEntries", request):
            yield from (entry.deal for entry in page.entries if entry.deal.HasField("screen"))

    def operations(self, ispb: str) -> Iterator[Operation]:
        """Today's Selic operations of a participant."""
        for number in self._numbers(ispb, "NumOpSEL"):
            yield from self.operation(ispb, number)

    def operation(self, ispb: str, number: int) -> Iterator[Operation]:
        request = operations_pb2.GetOperationRequest(participant=ispb, number=number)
        for response in self._ask("selic", operations_pb2_grpc.OperationServiceStub, "GetOperation", request):
            yield response.operation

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
                self.failures[service] = f"{service} would not show all to this certificate"
            return []
