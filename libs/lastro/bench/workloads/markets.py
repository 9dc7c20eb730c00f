"""The FX day, with Selic's repos and their returns mixed in."""

import math
from collections.abc import AsyncIterator, Sequence
from typing import Any

from lastro.api.selic.v1 import operation_pb2
from lastro.api.selic.v1.operations_pb2 import EnterCommandRequest, Receipt
from lastro.bench.system import System
from lastro.bench.workloads.base import Call, Total, call_each
from lastro.bench.workloads.day import Day
from lastro.bench.workloads.messages import Post
from lastro.bench.workloads.selic import Sales
from lastro_market import calendar
from lastro_market.participants import SELIC
from lastro_market.selic import State
from lastro_rsfn.layouts import selic as sel

_OF_SELIC = 0.25
_OPERATIONS_AT_A_TIME = 10  # between an operation's two commands


class Repos(Sales):
    """Overnight repos (SEL1054), and as many early returns (SEL1056) of repos that were made off the clock."""

    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._post = Post(SELIC, "ISPBIF")
        self._today, self._tomorrow = str(system.today), str(calendar.next_business_day(system.today))

    async def requests(self, count: int) -> Sequence[EnterCommandRequest]:
        earlier = [command for _ in range(math.ceil(count / 4)) for command in self._repo()]
        responses = await call_each(self.operations.EnterCommand, earlier)
        operations = []
        for command, response in zip(earlier, responses, strict=True):
            self.entered(command, response.receipt)
            if response.receipt.state == operation_pb2.STATE_SETTLED:
                operations += [self._repo(), self._return(command.trade, response.receipt.return_number)]
        starts = range(0, len(operations), _OPERATIONS_AT_A_TIME)
        return [both[turn] for at in starts for turn in (0, 1) for both in operations[at : at + _OPERATIONS_AT_A_TIME]]

    def payload_of(self, request: EnterCommandRequest) -> bytes:
        trade, sender = request.trade, request.command.participant
        fields = {
            "NumOpSEL": str(request.number),
            "DtOp": self._today,
            "DtOpRet": self._tomorrow,
            "CtCed": trade.seller_account,
            "CtCes": trade.buyer_account,
            "TpDeb_Cred": "D" if request.command.side == operation_pb2.SIDE_SELLER else "C",
            "IdentdTitSEL": trade.security.code,
            "DtVenc": trade.security.maturity,
            "PU": trade.price,
            "QtdTit": str(trade.quantity),
            "VlrFinanc": trade.amount,
        }
        if request.HasField("repo"):
            fields |= {"TpCompr": "01", "PURet": trade.price, "VlrFinancRet": trade.amount}
            return self._post.write(request, sel.SEL1054, fields, sender)
        fields |= {"TpRetCompr": "01", "NumOpSELRet": str(request.repo_return.return_number), "DtOpOr": self._today}
        return self._post.write(request, sel.SEL1056, fields, sender)

    def acknowledge(self, request: EnterCommandRequest, reply: bytes) -> None:
        layout = sel.SEL1054R1 if request.HasField("repo") else sel.SEL1056R1
        fields = self._post.read(request, layout, reply, request.command.participant)
        state = operation_pb2.State.Value(f"STATE_{State(fields['SitOpSEL']).name}")
        self.entered(request, Receipt(number=int(fields["NumOpSEL"]), state=state))

    def _repo(self) -> list[EnterCommandRequest]:
        trade = self.trade()
        leg = {"return_date": self._tomorrow, "return_price": trade.price, "return_amount": trade.amount}
        return self.commands(trade, repo={"type": operation_pb2.REPO_TYPE_FIXED_PRICE, "date": self._today, **leg})

    def _return(self, trade: operation_pb2.Trade, number: int) -> list[EnterCommandRequest]:
        back = operation_pb2.Trade()
        back.CopyFrom(trade)
        back.seller_account, back.buyer_account = trade.buyer_account, trade.seller_account
        dates = {"date": self._today, "original_date": self._today, "return_date": self._tomorrow}
        return self.commands(back, repo_return={"return_number": number, **dates})


class Markets(Day):
    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._repos = Repos(system, seed)
        self._repos.books = self.books

    async def begin(self) -> None:
        await self._repos.skip_used_numbers()
        await super().begin()

    async def requests(self, count: int) -> Sequence[Any]:
        selic = await self._repos.requests(math.ceil(count * _OF_SELIC))
        fx = await super().requests(max(0, count - len(selic)))
        sources: list[Any] = [iter(selic)] * len(selic) + [iter(fx)] * len(fx)
        self.pick.shuffle(sources)
        return [next(source) for source in sources]

    def payload_of(self, request: Any) -> bytes:
        if isinstance(request, EnterCommandRequest):
            return self._repos.payload_of(request)
        return super().payload_of(request)

    def acknowledge(self, request: Any, reply: bytes) -> None:
        if isinstance(request, EnterCommandRequest):
            self._repos.acknowledge(request, reply)
        else:
            super().acknowledge(request, reply)

    async def held(self) -> AsyncIterator[Total]:
        for totals in (super().held(), self._repos.held()):
            async for total in totals:
                yield total

    async def tidy(self, unsent: Sequence[Call]) -> None:
        await self._repos.tidy([call for call in unsent if isinstance(call.request, EnterCommandRequest)])
