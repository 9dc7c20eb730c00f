"""The GEN messages, which the gateway answers itself."""

from collections.abc import Iterator

from lastro_gateway.routes import Outgoing, Request, Route
from lastro_market.participants import CENTRAL_BANK, SELIC, Role
from lastro_rsfn.layouts.general import GEN0001, GEN0001R1
from lastro_runtime.service import Runtime
from lastro_runtime.world.tables.network import with_role


def routes(runtime: Runtime) -> Iterator[Route]:
    providers = with_role(runtime.world, Role.CLEARING_HOUSE) | {CENTRAL_BANK, SELIC}
    yield Route(
        layout=GEN0001,
        handle=_echo,
        senders=(),
        institution="ISPBEmissor",
        recipients=providers,
        addressee="ISPBDestinatario",
        overlaps=lambda fields: True,
    )


async def _echo(request: Request) -> list[Outgoing]:
    header = request.header
    return [request.reply(GEN0001R1, {"ISPBEmissor": header.recipient, "ISPBDestinatario": header.sender})]
