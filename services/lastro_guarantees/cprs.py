"""The credits for CPRs that wait for a client's CCI."""

from lastro_guarantees.domain import srca
from lastro_guarantees.domain.clients import Client
from lastro_guarantees.store import CPR_CREDITS
from lastro_runtime.storage import Transaction


def release_credits(tx: Transaction, client: Client) -> None:
    """Make those that can be made. It is due whenever a client's profile or the registration of its CCI changes."""
    columns = CPR_CREDITS.table.c
    for pending in tx.select(CPR_CREDITS, columns.client == client.code, columns.credited_on.is_(None)):
        tx.put(CPR_CREDITS, srca.release(client, pending, tx.today))
