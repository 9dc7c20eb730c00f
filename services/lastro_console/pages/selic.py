"""A day's operations in Selic, and the chain of one of them."""

from collections.abc import Sequence

from lastro.api.selic.v1 import chains_pb2, chains_pb2_grpc
from lastro.api.selic.v1.operation_pb2 import STATE_AWAITING_BUYER, STATE_AWAITING_SELLER, Operation
from lastro_console.figures import graph
from lastro_console.page import PAGE_SIZE, Page, Visit
from lastro_console.pages import confirming

_AWAITING = (STATE_AWAITING_BUYER, STATE_AWAITING_SELLER)


async def operations(visit: Visit) -> Page:
    request = chains_pb2.ListOperationsRequest(
        date=visit.given["date"], page_size=PAGE_SIZE, page_token=visit.given["page"]
    )
    found = await chains_pb2_grpc.ChainServiceStub(visit.backend.channel("selic")).ListOperations(request)
    return Page("operations.html", {"date": found.date, "operations": found.operations, "token": found.next_page_token})


async def chain(visit: Visit) -> Page:
    found = await chain_of(visit, int(visit.path["number"]), visit.path["date"])
    facts = {"operation": found[0], "chain": found, "graph": graph.graph(found), "size": (graph.WIDTH, graph.HEIGHT)}
    awaited = await confirming.awaited(visit, ("NumOpSEL", found[0].number)) if found[0].state in _AWAITING else None
    return Page("chain.html", facts | {"awaited": awaited})


async def chain_of(visit: Visit, number: int, date: str = "") -> Sequence[Operation]:
    request = chains_pb2.GetChainRequest(date=date, number=number)
    return (await chains_pb2_grpc.ChainServiceStub(visit.backend.channel("selic")).GetChain(request)).operations
