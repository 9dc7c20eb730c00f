"""What a fault does to a message that its recipient did not ask for: an R2, an R3 or a notice."""

from collections.abc import Sequence

from pydantic import BaseModel

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro_gateway.desk.faults import in_force, timetable
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document

PREFIX = "unsent/"


class Unsent(BaseModel, frozen=True):
    """It is stored outside the outbox, so every channel misses it alike, and it is sent as first written."""

    to: str
    code: str
    nuop: str
    documents: Sequence[str]
    withheld: bool = False


def spoil(tx: Transaction, to: str, code: str, nuop: str, documents: Sequence[str]) -> Sequence[str]:
    """The documents to send now."""
    if not (fault := in_force.strike(tx, in_force.Target(in_force.Moment.UNASKED, code, nuop[:8], nuop, to))):
        return documents
    if fault.kind == pb.KIND_DUPLICATE:
        return [*documents, *documents]
    unsent = Unsent(to=to, code=code, nuop=nuop, documents=documents, withheld=fault.kind == pb.KIND_WITHHOLD)
    name = _name(to, tx.next_number("unsent"))
    tx.put(DOCUMENTS, Document(name, unsent.model_dump_json()))
    if not unsent.withheld:
        timetable.add(tx, name, fault)
    return []


def take(tx: Transaction, name: str) -> Unsent:
    stored = tx.get(DOCUMENTS, name)
    assert stored, "a message that was held back is missing"
    tx.delete(DOCUMENTS, name)
    return Unsent.model_validate_json(stored.text)


def withheld_from(tx: Transaction, ispb: str) -> dict[str, Unsent]:
    found = tx.select(DOCUMENTS, DOCUMENTS.table.c.name.between(_name(ispb, 0), _name(ispb, 10**12 - 1)))
    return {one.name: unsent for one in found if (unsent := Unsent.model_validate_json(one.text)).withheld}


def _name(to: str, number: int) -> str:
    return f"{PREFIX}{to}/{number:012}"
