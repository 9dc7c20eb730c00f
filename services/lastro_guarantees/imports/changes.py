"""Notes all that a command writes, and the accounts that it reads, so that it can be taken back."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, cast

from lastro.api.guarantees.v1 import clients_pb2, records_pb2, srca_pb2
from lastro_guarantees import store
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.domain.holdings import Collateral
from lastro_guarantees.domain.reverting import reverted
from lastro_guarantees.domain.srca import Cpr, CprCredit
from lastro_runtime.rpc.mapping import from_proto, to_proto
from lastro_runtime.storage import Need, Records, Transaction

_Table = Records[Any, Any]

# The tables whose records an import may write over, each with its type and a message that holds one.
_REWRITTEN: dict[_Table, tuple[Any, Any]] = {
    store.CLIENTS: (Client, clients_pb2.Client),
    store.BUSINESS: (store.Business, records_pb2.Business),
    store.PRICES: (store.Prices, records_pb2.Prices),
    store.COLLATERAL: (Collateral, records_pb2.Collateral),
    store.CPRS: (Cpr, records_pb2.Cpr),
    store.CPR_CREDITS: (CprCredit, srca_pb2.CprCredit),
}
# Those that it only adds to, each with the key of a client's numbered record of a day.
_APPENDED: dict[_Table, Callable[[date, str, int], Any]] = {
    store.BUSINESS_PARTS: lambda day, client, number: (day, client, number),
    store.STATEMENT_PARTS: lambda day, client, number: (day, client, number),
    store.LEDGER: lambda day, client, number: (client, day, number),
}
_BY_NAME = {records.table.name: records for records in (*_REWRITTEN, *_APPENDED)}


class _Watched:
    """Stands in for a transaction, and remembers what each record was before it was first written."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self.before: dict[Need, Any] = {}
        self.appended: dict[tuple[str, str], list[int]] = defaultdict(list)
        self.accounts: set[str] = set()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._tx, name)

    def get(self, records: _Table, key: Any) -> Any:
        if records is store.CLIENTS:
            self.accounts.add(key)
        return self._tx.get(records, key)

    def put(self, records: _Table, value: Any) -> None:
        if records in _APPENDED:
            self.appended[records.table.name, value.client].append(records.key_of(value)[-1])
        else:
            self._remember(records, records.key_of(value))
        self._tx.put(records, value)

    def delete(self, records: _Table, key: Any) -> None:
        self._remember(records, key)
        self._tx.delete(records, key)

    def _remember(self, records: _Table, key: Any) -> None:
        if (records, key) not in self.before:
            self.before[records, key] = self._tx.get(records, key)


def made_by(tx: Transaction, command: Callable[[Transaction], None]) -> records_pb2.Changes:
    """Run a command. Returns what it wrote."""
    watched, changes = _Watched(tx), records_pb2.Changes()
    command(cast(Transaction, watched))
    changes.accounts.extend(sorted(watched.accounts))
    for (records, key), before in watched.before.items():
        if (after := tx.get(records, key)) or before:
            was, now = (
                to_proto(_REWRITTEN[records][1], one).SerializeToString() if one else b"" for one in (before, after)
            )
            changes.rewritten.add(table=records.table.name, before=was, after=now)
    for (table, client), numbers in watched.appended.items():
        changes.appended.add(table=table, client=client, numbers=numbers)
    return changes


def rewritten(changes: records_pb2.Changes) -> Iterator[tuple[Need, Any, Any]]:
    """Each record that was written, with its value before and after. None stands for no record."""
    for change in changes.rewritten:
        cls, message = _REWRITTEN[records := _BY_NAME[change.table]]
        before, after = (
            from_proto(cls, message.FromString(one)) if one else None for one in (change.before, change.after)
        )
        yield (records, records.key_of(before or after)), before, after


def take_back(tx: Transaction, changes: records_pb2.Changes) -> Any:
    """Put back what was there before. Stops at a record whose later change rests on this one, and returns it."""
    records_written = list(rewritten(changes))
    tx.prefetch(need for need, _, _ in records_written)
    for (records, key), before, after in records_written:
        left = before
        if (now := tx.get(records, key)) != after:
            if records is not store.COLLATERAL or not (now and after):
                return now or after
            if not (left := reverted(before or Collateral(key), after, now)):
                return now
        if left:
            tx.put(records, left)
        else:
            tx.delete(records, key)
    for added in changes.appended:
        records = _BY_NAME[added.table]
        for number in added.numbers:
            tx.delete(records, _APPENDED[records](tx.today, added.client, number))
    return None
