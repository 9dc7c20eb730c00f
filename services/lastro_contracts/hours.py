"""What the Sistema Câmbio's hours refuse, and what happens by the clock."""

from datetime import datetime

from lastro.api.contracts.v1.contracts_pb2 import RecordSettlementRequest
from lastro_contracts import deals
from lastro_market.hours import Schedule
from lastro_runtime.storage import Transaction


class Hours:
    def __init__(self, schedule: Schedule | None) -> None:
        self._hours = schedule

    def require_open(self, tx: Transaction, request: object) -> None:
        """An automatic settlement is the system's own doing, which has no hours."""
        if self._hours and not (isinstance(request, RecordSettlementRequest) and request.automatic):
            self._hours.require_open(tx.clock.now())

    def end_waits(self, tx: Transaction) -> datetime | None:
        """Let the deals lapse that have waited too long, and at the close all that wait."""
        if not self._hours:
            return None
        now, closing = tx.clock.now(), self._hours.closing(tx.today)
        moments, waiting = [closing], {deal.number: deal for deal in deals.pending(tx)}
        for deal in waiting.values():
            # An arbitrage's legs lapse together. A deal that was stored before deals had a time waits until the close.
            since = waiting.get(min(deal.number, deal.other_leg or deal.number), deal).waiting_since
            moment = self._hours.end_of_wait(datetime.fromisoformat(since)) if since else closing
            if moment > now:
                moments.append(moment)
            else:
                deals.lapse(tx, deal)
        return min(moments) if now < closing else None
