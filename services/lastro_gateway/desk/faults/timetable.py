"""When each delayed message is due."""

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro_runtime.duties.outage import now_ms
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document

TOPIC = "delayed"
_AT_A_TIME = 256
_NEVER = 10**14


def add(tx: Transaction, key: str, fault: pb.Fault) -> int:
    """Returns when it is due."""
    due_ms = now_ms() + round(fault.wait_seconds * 1000)
    tx.put(DOCUMENTS, Document(_name(due_ms, key), str(fault.id)))
    tx.topics.add(TOPIC)
    return due_ms


def next_due_ms(tx: Transaction) -> int | None:
    return next((int(one.name.split("/")[1]) for one in _before(tx, _NEVER, limit=1)), None)


def take(tx: Transaction, before_ms: int = _NEVER, fault: int = 0) -> list[str]:
    """Strike off some of those that are due, of one fault or with 0 of any, and return their keys."""
    due = _before(tx, before_ms, _AT_A_TIME, fault)
    for one in due:
        tx.delete(DOCUMENTS, one.name)
    return [one.name.split("/", 2)[2] for one in due]


def _name(due_ms: int, key: str = "") -> str:
    """Names that sort by time."""
    return f"due/{due_ms:015}/{key}"


def _before(tx: Transaction, time_ms: int, limit: int, fault: int = 0) -> list[Document]:
    columns = DOCUMENTS.table.c
    wanted = [columns.name > _name(0), columns.name < _name(time_ms)]
    return tx.select(DOCUMENTS, *wanted, *([columns.text == str(fault)] if fault else []), limit=limit)
