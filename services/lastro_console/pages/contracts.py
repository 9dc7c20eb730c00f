"""The FX register, and the timeline of a contract or an interbank deal."""

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc, register_pb2, register_pb2_grpc
from lastro_console.page import PAGE_SIZE, Page, Redirect, Visit
from lastro_console.pages import confirming
from lastro_market.formats import digits
from lastro_runtime.rpc import paging

_NUMBER = digits(1, 18)


async def register(visit: Visit) -> Page | Redirect:
    if number := visit.given["number"]:
        _NUMBER.check(number)
        return Redirect(f"/contracts/{number}")
    request = register_pb2.ListEntriesRequest(page_size=PAGE_SIZE, page_token=visit.given["page"])
    found = await register_pb2_grpc.RegisterServiceStub(visit.backend.channel("contracts")).ListEntries(request)
    return Page("register.html", {"entries": found.entries, "token": found.next_page_token})


async def entry(visit: Visit) -> Page:
    channel, number = visit.backend.channel("contracts"), int(visit.path["number"])
    found = await register_pb2_grpc.RegisterServiceStub(channel).GetEntry(register_pb2.GetEntryRequest(number=number))
    if found.entry.HasField("deal"):
        return Page(
            "deal.html", {"deal": found.entry.deal, "awaited": await confirming.awaited(visit, ("RegOpCaml", number))}
        )
    request = contracts_pb2.ListContractEventsRequest(
        bank=found.entry.contract.bank, contract=number, page_size=paging.LARGEST_PAGE, page_token=visit.given["page"]
    )
    page = await contracts_pb2_grpc.ContractServiceStub(channel).ListContractEvents(request)
    annulments = {one.annulled.original: one.sequence for one in page.events if one.HasField("annulled")}
    facts = {"contract": page.contract, "events": page.events, "annulments": annulments, "token": page.next_page_token}
    return Page("contract.html", facts)
