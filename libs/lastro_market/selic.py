"""The values of Selic that the wire, the world file and the service share."""

from enum import Enum, StrEnum, auto
from typing import Annotated

from lastro_market.formats import alphanumeric, digits, official


class AccountKind(StrEnum):
    OWN = auto()
    CLIENT1 = auto()
    CLIENT2 = auto()
    SPECIAL_CLIENT = auto()
    SPECIFIC_CLIENT = auto()
    INTERMEDIATION = auto()
    ISSUER = auto()
    REDISCOUNT = auto()
    CLEARING_DEPOSIT = auto()
    CLEARING_SETTLEMENT = auto()
    CLEARING_EQUITY = auto()
    CLEARING_GUARANTEE = auto()


class State(Enum):
    """Where an operation stands. The value is its SitOpSEL."""

    AWAITING_BUYER = "LAN"
    AWAITING_SELLER = "CON"
    AWAITING_OPERATION = "PEO"
    AWAITING_SECURITIES = "PEN"
    SETTLED = "ATU"
    NO_RESERVES = "RST"
    NO_LIMIT = "RLF"
    EXPIRED = "EXP"
    CANCELLED = "CAN"


FIRST_RETURN_NUMBER = 900_000  # from here up, Selic issues the numbers
LAST_NUMBER = 999_999
LARGEST_QUANTITY = 10**official.QtdTit.digits - 1

OPERATION_NUMBER = official.OpSEL.unsigned()
ACCOUNT = official.CtSEL.unsigned()
INSTITUTION = alphanumeric(8, 9)  # an ISPB, or the number of one of its accounts
SECURITY_CODE = official.IdentdTitSEL.within(digits(6))
ISIN = official.CodISIN.within(alphanumeric(12))
QUANTITY = digits(1, 15)  # in a world file

AccountNumber = Annotated[str, ACCOUNT]
Institution = Annotated[str, INSTITUTION]
