"""Refusals of the RDE. The codes are ours; a source is a section of the Câmbio manual."""

from lastro_market.refusal import Rule

_SETTLEMENT = "Câmbio II.2.3"
_TABLE = "Câmbio table II.13"


class RdeReason(Rule):
    UNKNOWN_RDE = "ERDE9001", "there is no RDE with this number", "Câmbio II.1.4", "NOT_FOUND"
    TYPE_REQUIRED = "ERDE9002", "a settlement with this RDE needs TpLiquidRDE", _SETTLEMENT
    WRONG_TYPE = "ERDE9003", "the settlement type does not suit this RDE and side", _SETTLEMENT
    EVENT_REQUIRED = "ERDE9004", "settlement type 3 needs the RDE event group", _SETTLEMENT
    EVENT_NOT_ALLOWED = "ERDE9005", "only a ROF has events", _SETTLEMENT
    GROUP_NOT_FOR_MODALITY = "ERDE9006", "a purchase of this nature group cannot settle against this ROF", _TABLE
    WRONG_EVENT_TYPE = "ERDE9007", "the event type does not suit the nature group", _TABLE
    WRONG_EVENT_DATE = "ERDE9008", "the date of event 0000 must be the settlement's", _TABLE
    WRONG_EVENT_AMOUNT = "ERDE9009", "the amount of event 0000 must be the amount settled", _TABLE
    UNKNOWN_EVENT = "ERDE9010", "the ROF has no event of this type, date and amount", _TABLE
    EVENT_USED = "ERDE9011", "the ROF event was already settled", _SETTLEMENT
    EXCEEDS_EVENT = "ERDE9012", "the amount exceeds the ROF event's", _SETTLEMENT
    EXCEEDS_INFLOW = "ERDE9013", "the amount exceeds what may still be brought in under the RDE", _SETTLEMENT
    EXCEEDS_INSTALMENTS = "ERDE9014", "the amount exceeds the ROF's instalments that are due", _SETTLEMENT
    EXCEEDS_FUNDS = "ERDE9015", "the amount exceeds what may still be sent out under the RDE", _SETTLEMENT
    EXCEEDS_AUTHORISATIONS = "ERDE9016", "the amount exceeds what the central bank has authorised", _SETTLEMENT
    RDE_AMOUNT_REQUIRED = "ERDE9017", "the RDE is in another currency, so VlrMoedaDenRDE is needed", _SETTLEMENT
    UNKNOWN_RESERVATION = "ERDE9018", "there is no reservation with this id", "Lastro", "NOT_FOUND"
    RESERVATION_RELEASED = "ERDE9019", "the reservation was already released", "Lastro"
