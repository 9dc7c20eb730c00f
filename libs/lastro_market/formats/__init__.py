"""The formats of values in text, the same in XML and in protobuf.

A format never repeats the value in its refusal: the words reach traces and logs, and the value may be a name.
"""

from decimal import Decimal
from typing import Annotated

from lastro_market.formats import official
from lastro_market.formats.base import OUTSIDE_CHARACTER_SET as OUTSIDE_CHARACTER_SET
from lastro_market.formats.base import Code as Code
from lastro_market.formats.base import Format as Format
from lastro_market.formats.base import Number as Number
from lastro_market.formats.base import OneOf as OneOf
from lastro_market.formats.base import Text as Text
from lastro_market.formats.base import alphanumeric as alphanumeric
from lastro_market.formats.base import digits as digits
from lastro_market.formats.base import letters as letters
from lastro_market.formats.base import require_character_set as require_character_set
from lastro_market.formats.xsd import Moment as Moment

# What Lastro takes of the commonest official types.
AMOUNT = official.Valor.unsigned()
UNIT_PRICE = official.PU.unsigned()
RATE = official.TaxaCambio.unsigned()
PERCENT = official.Percentual.unsigned()
DATE = official.date
MONTH = official.gYearMonth
DATE_TIME = official.dateTime
INDICATOR = official.Indr
ISPB = official.ISPB
CNPJ = official.CNPJ
CNPJ_OR_CPF = official.CNPJ_CPF
CURRENCY = official.CodMoedaISO.within(letters(3))
COUNTRY = official.CodPaisISO.within(letters(2))
NAME = official.Nome

# The same formats as annotations, which `lastro_runtime.mapping.parse` enforces on requests.
Amount = Annotated[Decimal, AMOUNT]
BondPrice = Annotated[Decimal, UNIT_PRICE]
UnitPrice = Annotated[Decimal, Number(15, 8)]  # at the exchange, where no message limits it
Rate = Annotated[Decimal, RATE]
Percent = Annotated[Decimal, PERCENT]
Ispb = Annotated[str, ISPB]
Cnpj = Annotated[str, CNPJ]
Currency = Annotated[str, CURRENCY]
Country = Annotated[str, COUNTRY]
Name = Annotated[str, NAME]
LongName = Annotated[str, official.NomEstend]
