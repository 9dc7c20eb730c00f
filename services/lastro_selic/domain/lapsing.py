"""When a command stops waiting for the other side's."""

from datetime import datetime

from lastro_market.hours import Schedule
from lastro_market.selic import State
from lastro_selic.domain.chains import Chain
from lastro_selic.domain.operation import ClearingTransfer, Operation


def lapses_at(operation: Operation, hours: Schedule) -> datetime | None:
    """Only an operation that lacks one side's command lapses."""
    one_sided = operation.state in (State.AWAITING_BUYER, State.AWAITING_SELLER)
    return hours.end_of_wait(datetime.fromisoformat(operation.changed_at)) if one_sided else None


def never_lapses(chain: Chain) -> bool:
    """No command of a clearing house's flow expires for the time that has passed (SEL1023 manual 3.1.4)."""
    return any(isinstance(operation.terms, ClearingTransfer) for operation in chain)
