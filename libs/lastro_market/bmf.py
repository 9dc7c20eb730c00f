"""The BM&F's codes, as the world file, the API and the circular's files share them."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Annotated

from lastro_market.errors.general import Fault
from lastro_market.formats import Format, Number, alphanumeric
from lastro_market.refusal import Refusal


class Dashed(Format):
    """Numbers of up to six digits joined by dashes. Leading zeros mean nothing."""

    def __init__(self, shape: str, example: str) -> None:
        self.pattern = re.compile("-".join("[0-9]{1,6}" for _ in shape.split("-")))
        self.hint = f"expected {shape}, such as {example}"

    def check(self, text: str) -> None:
        if not self.pattern.fullmatch(text):
            raise Refusal(Fault.BAD_FORMAT, hint=self.hint)

    def write(self, text: str) -> str:
        return _without_zeros(text)


@lru_cache(4096)  # the same clients come again and again
def _without_zeros(code: str) -> str:
    return "-".join(map(str, parts_of(code)))


def parts_of(code: str) -> tuple[int, ...]:
    return tuple(map(int, code.split("-")))


CLIENT_CODE = Dashed("member-broker-client", "258-388-1")
BROKER_CODE = Dashed("member-broker", "258-388")
COMMODITY_CODE = alphanumeric(1, 5)
SERIES = alphanumeric(1, 12)
POINT_VALUE = Number(9, 12, padded=False)

# The columns that the positions file has for them (annex III).
COMMODITY_COLUMNS, SERIES_COLUMNS = 3, 4

ClientCode = Annotated[str, CLIENT_CODE]
BrokerCode = Annotated[str, BROKER_CODE]
CommodityCode = Annotated[str, COMMODITY_CODE]
Series = Annotated[str, SERIES]
PointValue = Annotated[Decimal, POINT_VALUE]
Amount = Annotated[Decimal, Number(15, 2)]  # as wide as the statement has room for (annex II)
SignedAmount = Annotated[Decimal, Number(15, 2, signed=True)]
