"""Who takes part in the network."""

from enum import StrEnum

CENTRAL_BANK = "00038166"
SELIC = "00038121"


class Role(StrEnum):
    FX_BANK = "fx_bank"
    FX_BROKER = "fx_broker"
    SELIC = "selic"
    CLEARING_HOUSE = "clearing_house"
    TREASURY = "treasury"
    CENTRAL_BANK = "central_bank"
