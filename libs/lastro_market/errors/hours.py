"""Refusals for the time of day."""

from lastro_market.refusal import Rule

_HOURS = "Catalogue, hours"


class HoursReason(Rule):
    CAMBIO_CLOSED = "ECAM0300", "the Sistema Câmbio is closed", _HOURS
    SELIC_CLOSED = "ESEL0001", "Selic is closed", _HOURS
    STR_CLOSED = "EGEN0300", "the STR is closed, so no reserves can move", _HOURS
    TIME_HAS_PASSED = "EGEN9201", "the clock cannot move back; advance the day to begin again", "Lastro"
