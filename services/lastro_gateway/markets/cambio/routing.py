"""Who gets a copy of a CAM message."""

from collections.abc import Mapping
from typing import Any

from lastro_gateway.desk.routes import Outgoing, Request
from lastro_market.tax_ids import cnpj_base
from lastro_rsfn.layout import Layout


def to_broker(request: Request, broker_cnpj: str, layout: Layout, fields: Mapping[str, Any]) -> list[Outgoing]:
    """The R2 for a contract's broker, if it has one."""
    broker = cnpj_base(broker_cnpj)
    return [request.copy_to(broker, layout, {**fields, "CNPJBaseCortr": broker})] if broker else []


def to_bank(request: Request, bank: str, layout: Layout, fields: Mapping[str, Any]) -> Outgoing:
    return request.copy_to(bank, layout, {**fields, "CNPJBaseIF": bank})
