"""Tells an auction's winner of its proposal, at once or when it first settles it."""

from google.protobuf import json_format

from lastro.api.selic.v1.operation_pb2 import ProposalWon
from lastro_runtime.storage import Transaction
from lastro_runtime.storage.tables import DOCUMENTS, Document


def tell_later(tx: Transaction, event: ProposalWon) -> None:
    tx.put(DOCUMENTS, Document(_name(event.proposal), json_format.MessageToJson(event, indent=None)))


def tell_if_untold(tx: Transaction, proposal: int) -> None:
    if untold := tx.get(DOCUMENTS, _name(proposal)):
        tx.delete(DOCUMENTS, untold.name)
        event = json_format.Parse(untold.text, ProposalWon())
        event.date = str(tx.today)
        tx.publish(event)


def _name(proposal: int) -> str:
    return f"untold/{proposal}"
