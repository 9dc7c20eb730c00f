"""What a load of the world does to the gateway's tables."""

from lastro_gateway.desk import schedules
from lastro_gateway.desk.outgoing.outboxes import WAYS, cursor_of
from lastro_gateway.store import OUTBOXES
from lastro_runtime.duties.time_of_day import start_clock
from lastro_runtime.duties.world.stored import Loading
from lastro_runtime.storage import Transaction
from lastro_world.change import Change
from lastro_world.tables.hours import Hours, schedules_of
from lastro_world.tables.network import Participant


def _apply(tx: Transaction, change: Change) -> None:
    _follow_channels(tx, change)
    start_clock(tx, schedules_of(change.after).values())
    for edit in change.of(Hours):
        if edit.before is None or {"opens", "closes"} & set(edit.keys):
            schedules.announce(tx, edit.after.schedule, [one.ispb for one in change.after.rows(Participant)])


def _follow_channels(tx: Transaction, change: Change) -> None:
    """A participant that turns to its drop folder or its queues is not sent again there what it has had."""
    for edit in change.of(Participant):
        if "channel" in edit.keys and (outbox := tx.get(OUTBOXES, edit.after.ispb)):
            for way in WAYS.get(edit.after.channel, ()):
                tx.set_mark(cursor_of(outbox.ispb, way), outbox.last_seq)


LOADING = Loading(_apply)
