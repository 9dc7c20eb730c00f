"""A broker's desk: the guarantees service on a real database, with no server between."""

import asyncio
from datetime import date
from decimal import Decimal
from functools import partial

from lastro.api.guarantees.v1.clients_pb2 import ClientRegistration
from lastro.api.guarantees.v1.common_pb2 import Scope, Source
from lastro.api.guarantees.v1.imports_pb2 import UndoImportRequest
from lastro.bmf import layouts, queries
from lastro.bmf.batch import Batch
from lastro.bmf.sheets import SHEETS, read_sheet
from lastro_guarantees.api.clients import ClientServicer
from lastro_guarantees.api.collateral import CollateralServicer
from lastro_guarantees.api.imports import ImportServicer
from lastro_guarantees.api.settlement import SettlementServicer
from lastro_guarantees.api.srca import SrcaServicer
from lastro_guarantees.books import Books
from lastro_guarantees.closing import Closing, unadjusted
from lastro_guarantees.custody import Custody
from lastro_guarantees.imports.undoing import Undoing
from lastro_guarantees.reference import Reference, seed
from lastro_runtime.duties.business_day import BusinessDay
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_world import World

FIRST = date(2004, 10, 1)
WORLD = """
commodity = [
    { code = "OZ1", underlying = "gold" },
    { code = "IND", underlying = "equity_index" },
    { code = "WIN", underlying = "equity_index", mini = true, mini_margin = "500.00", multiplier = "0.2" },
    { code = "DOL" },
    { code = "WDO", multiplier = "10" },
    { code = "ICF", multiplier = "100", delivers_goods = true },
    { code = "DI1" },
    { code = "DIL", becomes = "DI1" },
    { code = "SCC" },
    { code = "SC2", becomes = "SC3" },
    { code = "SC3" },
    { code = "PETRP" },
]
client = [
    { code = "1-1-1", name = "Ana" },
    { code = "1-1-2", name = "Associação dos Plantadores de Café d\u2019Oeste \u2013 Cooperativa Łódź de Crédito" },
    { code = "1-1-3", name = "Ana", second_account = true },
]
"""
TRADES = "client,market,commodity,series,side,quantity,price"
PRICES = "market,commodity,series,price,expires"
COLLATERAL = "client,movement,asset_type,code,maturity,quantity,ccd,cci,price,amount,income_type"
_METHODS = {
    "Entry": "RecordBusiness",
    "SettlementPrice": "RecordPrices",
    "CollateralOrder": "MoveCollateral",
    "CprEvent": "RecordCprEvents",
    "ClientRegistration": "RegisterClients",
}


class Desk:
    """It also stands in for a gRPC channel, so that `lastro.bmf.queries` can read from it."""

    def __init__(self, folder, world=WORLD, today=FIRST):
        self.world, self._runner = World.parse(world), asyncio.Runner()
        self.store = self._runner.run(self._opened(folder, today))
        reference = Reference(self.world)
        books, custody = Books(reference), Custody(reference.law)
        clients, srca = ClientServicer(self.store), SrcaServicer(self.store, reference.law)
        day = SettlementServicer(self.store, reference, books)
        held = CollateralServicer(self.store, reference, books, custody)
        kinds = clients.accounts, day.business, day.prices, held.orders, srca.events
        self._requests = {kind.request.DESCRIPTOR.name: kind.request for kind in kinds}
        self._servicers = clients, srca, day, held, ImportServicer(self.store, Undoing(reference, books, kinds))
        self._day = BusinessDay(self.store)
        self._day.on_close.append(Closing(books, custody).close)
        self._day.left_undone = unadjusted

    def __enter__(self):
        return self

    def __exit__(self, *raised):
        self._runner.run(self.store.close())
        self._runner.close()

    def unary_unary(self, path, **options):
        return partial(self._call, path.rpartition("/")[2])

    stream_unary = unary_unary

    def load(self, kind, *lines, **source):
        return self.send(read_sheet(SHEETS[kind], "\n".join(lines).encode()), **source)

    def send(self, batch, name="day.csv", again=False):
        """With no name, the call has no source."""
        assert not batch.faults, batch.faults
        method, source = _METHODS[batch.row_type.DESCRIPTOR.name], name and Source(file_name=name, again=again)
        request = self._requests[f"{method}Request"](rows=batch.messages(), source=source, business_day=batch.day)

        async def stream():
            yield request

        return self._call(method, stream()).receipt

    def undo(self, number=0):
        return self._call("UndoImport", UndoImportRequest(number=number)).undone

    def advance(self, to=None):
        """Returns the warnings."""
        return list(self._runner.run(self._day.advance(to)).warnings)

    def write(self, command):
        async def written():
            return await self.store.write(command)

        return self._runner.run(written())

    def figures(self, client="1-1-1"):
        """CCD exempt, CCD taxable, CCI and CPMF."""
        found = queries.summary(self, client, None)
        return tuple(map(Decimal, (found.ccd.exempt, found.ccd.taxable, found.cci.total, found.cpmf)))

    def margin(self, client="1-1-1"):
        return queries.margins(self, Scope(client=client))[0]

    def exports(self, day=None, warn=lambda words: None):
        """The circular's four files, as they would be written."""
        lines = {kind: queries.exported(self, kind, Scope(), day, warn) for kind in layouts.BY_KIND}
        return {kind: "\n".join(one).encode("latin-1") for kind, one in lines.items()}

    def _call(self, name, request, timeout=None):
        method = next(getattr(one, name) for one in self._servicers if hasattr(one, name))
        return self._runner.run(method(request, None))

    async def _opened(self, folder, today):
        def set_up(tx):
            tx.today = today
            seed(tx, self.world)

        database = open_database("guarantees", folder, None)
        await upgrade(database, "lastro_guarantees")
        await (store := Store(database)).write(set_up)
        return store


def accounts(*rows, **registration):
    """A batch of CONTAS.DTA, from pairs of a client and whether it is a second account."""
    batch = Batch(ClientRegistration)
    for line, (code, second) in enumerate(rows, 1):
        batch.add(line, {"client": code, "registration": {"name": "Ana", "second_account": second, **registration}})
    return batch
