"""The contracts service's tables, and the one way in which a contract changes."""

from collections.abc import Sequence

from sqlalchemy import BigInteger, Column, Date, Integer, LargeBinary, MetaData, Table, Text

from lastro.api.contracts.v1 import contract_pb2
from lastro_contracts.domain.contract import Contract, Event
from lastro_runtime.mapping import to_proto
from lastro_runtime.storage import Cents, Records, Transaction

metadata = MetaData()

CONTRACTS: Records[int, Contract] = Records(
    Table(
        "contracts",
        metadata,
        Column("number", BigInteger, primary_key=True, autoincrement=False),
        Column("bank", Text, nullable=False),
        Column("open_balance", Cents, nullable=False),
        Column("body", LargeBinary, nullable=False),
    ),
    Contract,
    body=contract_pb2.Contract,
)

EVENTS: Records[tuple[int, int], Event] = Records(
    Table(
        "events",
        metadata,
        Column("contract", BigInteger, primary_key=True),
        Column("sequence", Integer, primary_key=True),
        Column("event_date", Date, nullable=False),
        Column("movement_date", Date, nullable=False),
        Column("body", LargeBinary, nullable=False),
    ),
    Event,
    body=contract_pb2.Event,
)


def append(tx: Transaction, contract: Contract, events: Sequence[Event]) -> tuple[Contract, int]:
    """Store and publish a contract's new events. Returns the contract after them, and their offset in the log."""
    contract = contract.after(events)
    tx.put(CONTRACTS, contract)
    for event in events:
        tx.put(EVENTS, event)
    changed = contract_pb2.ContractChanged(
        contract=to_proto(contract_pb2.Contract, contract), events=[to_proto(contract_pb2.Event, e) for e in events]
    )
    return contract, tx.publish(changed)
