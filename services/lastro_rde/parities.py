"""Closing rates are the position service's. It is asked only about an investment in another currency."""

from datetime import date
from fractions import Fraction

from lastro.api.position.v1 import performance_pb2, performance_pb2_grpc
from lastro_market.refusal import Refusal
from lastro_runtime.rpc.peer import Peer


class Parities:
    def __init__(self, position: Peer) -> None:
        self._rates = performance_pb2_grpc.PerformanceServiceStub(position.channel)

    async def between(self, currency: str, other: str, day: date) -> Fraction | None:
        """Units of the other currency for one of the first, at the last close before the day. None without a rate."""
        try:
            return await self._in_dollars(currency, day) / await self._in_dollars(other, day)
        except Refusal:
            return None

    async def _in_dollars(self, currency: str, day: date) -> Fraction:
        request = performance_pb2.GetLastRateRequest(currency=currency, before=str(day))
        rate = (await self._rates.GetLastRate(request)).rate
        return Fraction(rate.dollars) / Fraction(rate.units)
