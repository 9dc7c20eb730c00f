"""The ImportService servicer."""

from dataclasses import dataclass
from datetime import date

from lastro.api.guarantees.v1 import imports_pb2 as pb
from lastro.api.guarantees.v1 import imports_pb2_grpc
from lastro_guarantees.imports.undoing import Undoing
from lastro_guarantees.store import IMPORT_LIST, Import
from lastro_runtime.rpc import Context, paging
from lastro_runtime.rpc.mapping import parse, to_proto
from lastro_runtime.storage import Store, Transaction

_imports = IMPORT_LIST.table.c


@dataclass(frozen=True, slots=True)
class _List:
    date: date | None


class ImportServicer(imports_pb2_grpc.ImportServiceServicer):
    def __init__(self, store: Store, undoing: Undoing) -> None:
        self._store, self._undoing = store, undoing

    async def ListImports(self, request: pb.ListImportsRequest, context: Context) -> pb.ListImportsResponse:
        day, size = parse(_List, request).date, paging.page_size(request.page_size)
        later = _imports.number > paging.position_in(request.page_token)

        def query(tx: Transaction) -> list[Import]:
            return tx.select(IMPORT_LIST, _imports.date == (day or tx.today), later, limit=size + 1)

        found = await self._store.read(query)
        token = str(found[size - 1].number) if len(found) > size else ""
        return pb.ListImportsResponse(imports=[to_proto(pb.Import, one) for one in found[:size]], next_page_token=token)

    async def UndoImport(self, request: pb.UndoImportRequest, context: Context) -> pb.UndoImportResponse:
        def command(tx: Transaction) -> pb.UndoImportResponse:
            return pb.UndoImportResponse(undone=to_proto(pb.Import, self._undoing.undo(tx, request.number)))

        return await self._store.once(request, pb.UndoImportResponse, command)
