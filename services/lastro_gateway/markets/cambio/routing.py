"""Who sends a CAM message, and who gets a copy."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any

from lastro_gateway.binding import Binding
from lastro_gateway.routes import Outgoing, Request, Route
from lastro_market.participants import Role
from lastro_market.tax_ids import cnpj_base
from lastro_rsfn.layout import Fields, Layout

Handle = Callable[[Request], Awaitable[Sequence[Outgoing]]]


def from_bank(
    layout: Layout, handle: Handle, binding: Binding[Any] | None, overlaps: Callable[[Fields], bool] = lambda _: False
) -> Route:
    return Route(
        layout=layout,
        handle=handle,
        senders=[Role.FX_BANK],
        institution="CNPJBaseIF",
        binding=binding,
        overlaps=overlaps,
    )


def from_broker(layout: Layout, handle: Handle, binding: Binding[Any] | None) -> Route:
    return Route(layout=layout, handle=handle, senders=[Role.FX_BROKER], institution="CNPJBaseCortr", binding=binding)


def to_broker(request: Request, broker_cnpj: str, layout: Layout, fields: Mapping[str, Any]) -> list[Outgoing]:
    """The R2 for a contract's broker, if it has one."""
    broker = cnpj_base(broker_cnpj)
    return [request.copy_to(broker, layout, {**fields, "CNPJBaseCortr": broker})] if broker else []


def to_bank(request: Request, bank: str, layout: Layout, fields: Mapping[str, Any]) -> Outgoing:
    return request.copy_to(bank, layout, {**fields, "CNPJBaseIF": bank})
