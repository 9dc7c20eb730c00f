"""The rde service's tables, and how the world fills them."""

from sqlalchemy import BigInteger, Column, LargeBinary, MetaData, Table, Text

from lastro.api.rde.v1 import rde_pb2
from lastro_rde.domain.registration import Allowance, AllowanceKind, Registration, RegistrationKind, Reservation
from lastro_runtime.storage import Records, Transaction
from lastro_world import World
from lastro_world.tables.fx import Rde

metadata = MetaData()

REGISTRATIONS: Records[str, Registration] = Records(
    Table(
        "registrations", metadata, Column("number", Text, primary_key=True), Column("body", LargeBinary, nullable=False)
    ),
    Registration,
    body=rde_pb2.Registration,
)

RESERVATIONS: Records[int, Reservation] = Records(
    Table(
        "reservations",
        metadata,
        Column("id", BigInteger, primary_key=True, autoincrement=False),
        Column("rde", Text, nullable=False),
        Column("body", LargeBinary, nullable=False),
    ),
    Reservation,
    body=rde_pb2.Reservation,
)


def seed(tx: Transaction, world: World) -> None:
    for row in world.rows(Rde):
        tx.put(REGISTRATIONS, registration_of(row))


def registration_of(row: Rde) -> Registration:
    kind = RegistrationKind[row.kind]
    allowances = [Allowance(AllowanceKind.INFLOW, row.amount, row.amount)]
    if kind is not RegistrationKind.ROF:
        allowances.append(Allowance(AllowanceKind.FUNDS, row.available, row.available))
    allowances += (Allowance(AllowanceKind.INSTALMENT, i.amount, i.amount, i.date) for i in row.instalments)
    allowances += (Allowance(AllowanceKind.EVENT, e.amount, e.amount, e.date, e.type) for e in row.events)
    allowances += (Allowance(AllowanceKind.AUTHORISATION, a.amount, a.amount, a.date) for a in row.authorisations)
    return Registration(
        number=row.number, kind=kind, modality=row.modality, currency=row.currency, allowances=tuple(allowances)
    )
