"""A service's database, and the batched unit of work that changes it."""

from lastro_runtime.storage.columns import Cents, Exact, Proto
from lastro_runtime.storage.prepared import Prepared
from lastro_runtime.storage.records import Need, Records
from lastro_runtime.storage.store import Store
from lastro_runtime.storage.transaction import Transaction

__all__ = ["Cents", "Exact", "Need", "Prepared", "Proto", "Records", "Store", "Transaction"]
