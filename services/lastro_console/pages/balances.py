"""What is there now: securities in custody, reserves, and what is left of each RDE."""

from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from lastro.api.selic.v1 import custody_pb2, custody_pb2_grpc
from lastro_console.page import PAGE_SIZE, Page, Visit


async def holdings(visit: Visit) -> Page:
    request = custody_pb2.ListHoldingsRequest(
        participant=visit.given["participant"], page_size=PAGE_SIZE, page_token=visit.given["page"]
    )
    found = await custody_pb2_grpc.CustodyServiceStub(visit.backend.channel("selic")).ListHoldings(request)
    return Page("holdings.html", {"holdings": found.holdings, "token": found.next_page_token})


async def reserves(visit: Visit) -> Page:
    request = custody_pb2.ListReservesRequest(
        participant=visit.given["participant"], page_size=PAGE_SIZE, page_token=visit.given["page"]
    )
    found = await custody_pb2_grpc.CustodyServiceStub(visit.backend.channel("selic")).ListReserves(request)
    return Page("reserves.html", {"reserves": found.reserves, "token": found.next_page_token})


async def registrations(visit: Visit) -> Page:
    rde = rde_pb2_grpc.RdeServiceStub(visit.backend.channel("rde"))
    if number := visit.given["number"].upper():
        one = await rde.GetRegistration(rde_pb2.GetRegistrationRequest(rde=number))
        return Page("registrations.html", {"registrations": [one.registration], "token": ""})
    request = rde_pb2.ListRegistrationsRequest(page_size=PAGE_SIZE, page_token=visit.given["page"])
    found = await rde.ListRegistrations(request)
    return Page("registrations.html", {"registrations": found.registrations, "token": found.next_page_token})
