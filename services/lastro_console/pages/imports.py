"""The BM&F's imports of a day, and the button that undoes one."""

from lastro.api.guarantees.v1 import imports_pb2, imports_pb2_grpc
from lastro_console.backend import answer_of
from lastro_console.page import PAGE_SIZE, Page, Redirect, Visit
from lastro_market.errors.general import Fault
from lastro_market.failures import Unavailable
from lastro_market.refusal import Refusal

_UNDO_SECONDS = 600.0


async def listing(visit: Visit, failure: Refusal | Unavailable | None = None) -> Page:
    given, today = visit.given, str(await visit.backend.today())
    request = imports_pb2.ListImportsRequest(date=given["date"], page_size=PAGE_SIZE, page_token=given["page"])
    found = await _stub(visit).ListImports(request)
    facts = {"imports": found.imports, "token": found.next_page_token, "day": given["date"] or today, "today": today}
    return Page("imports.html", facts, failure)


async def undo(visit: Visit) -> Page | Redirect:
    """The form names its import and never "the last", so that posting it twice undoes one."""
    number = visit.given["number"]
    try:
        if not (number.isdecimal() and len(number) < 16 and int(number)):
            raise Refusal(Fault.BAD_FORMAT, "number", "choose one of the day's imports")
        request = imports_pb2.UndoImportRequest(number=int(number))
        await answer_of("guarantees", _stub(visit).UndoImport(request, timeout=_UNDO_SECONDS))
    except (Refusal, Unavailable) as failure:
        return await listing(visit, failure)
    return Redirect("/imports?undone=1")


def _stub(visit: Visit) -> "imports_pb2_grpc.ImportServiceAsyncStub":
    return imports_pb2_grpc.ImportServiceStub(visit.backend.channel("guarantees"))
