"""The WorldService servicer of a service behind the gateway."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

from lastro.api.runtime.v1 import world_pb2 as pb
from lastro.api.runtime.v1 import world_pb2_grpc
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal, Violation
from lastro_runtime.duties.world import stored
from lastro_runtime.duties.world.served import ServedWorld
from lastro_runtime.duties.world.stored import StoredWorld
from lastro_runtime.rpc import Context
from lastro_world import WorldError

_MOST_MISTAKES = 10  # a status travels in the trailers, which clients cap at 8 KiB
_LONGEST_MISTAKE = 300
_MOST_OBJECTIONS = 1_000


class WorldServicer(world_pb2_grpc.WorldServiceServicer):
    def __init__(self, served: ServedWorld, stored_world: StoredWorld) -> None:
        self._served, self._stored = served, stored_world
        stored_world.hold_changes_for(served)

    async def GetWorld(self, request: pb.GetWorldRequest, context: Context) -> pb.GetWorldResponse:
        return pb.GetWorldResponse(text="" if request.version_only else self._served.text, version=self._served.version)

    async def LoadWorld(self, request: pb.LoadWorldRequest, context: Context) -> pb.LoadWorldResponse:
        raise Refusal(Fault.NOT_SERVED, hint="a world is loaded at the gateway")

    async def AwaitWorld(self, request: pb.AwaitWorldRequest, context: Context) -> pb.AwaitWorldResponse:
        await self._stored.await_version(request.version, request.number)
        return pb.AwaitWorldResponse()

    async def CheckWorld(self, request: pb.CheckWorldRequest, context: Context) -> pb.CheckWorldResponse:
        with refusing_mistakes():
            found = await self._stored.objections_to(await stored.parsed(request.text))
        return pb.CheckWorldResponse(objections=[pb.WorldObjection(**asdict(one)) for one in found[:_MOST_OBJECTIONS]])

    async def AdoptWorld(self, request: pb.AdoptWorldRequest, context: Context) -> pb.AdoptWorldResponse:
        with refusing_mistakes():
            await self._stored.adopt(await stored.parsed(request.text), request.version)
        return pb.AdoptWorldResponse()


def refusal_of(mistakes: list[str]) -> Refusal:
    shown = [mistake.encode()[:_LONGEST_MISTAKE].decode(errors="ignore") for mistake in mistakes[:_MOST_MISTAKES]]
    if len(mistakes) > len(shown):
        shown.append(f"and {len(mistakes) - len(shown)} more mistakes")
    return Refusal.of(Violation(Fault.WORLD_REFUSED, "", words) for words in shown)


@contextmanager
def refusing_mistakes() -> Iterator[None]:
    try:
        yield
    except WorldError as error:
        raise refusal_of(error.mistakes) from None
