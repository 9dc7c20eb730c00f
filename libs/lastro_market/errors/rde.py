"""Refusals of the RDE. A source is a section of the Câmbio manual."""

from lastro_market.official import exact, nearest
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
    RDE_AMOUNT_NOT_ALLOWED = "ECAM7201", "only a settlement under a ROF gives VlrMoedaDenRDE", "RCAM0009"
    NO_PARITY = (
        "ECAM7019",
        "the RDE is in another currency, and a closing rate is missing; load it with `lastro rates import`",
        _SETTLEMENT,
    )
    NOT_THE_ROFS_CURRENCY = "ECAM7018", "a simplified contract must be in its ROF's currency", "Câmbio II.2.1"
    WRONG_RDE_AMOUNT = "ECAM7248", "in the ROF's own currency, VlrMoedaDenRDE is the amount settled", "RCAM0008"


OFFICIAL = {
    RdeReason.UNKNOWN_RDE: exact("ECAM7001"),
    RdeReason.TYPE_REQUIRED: exact("ECAM7068"),
    RdeReason.WRONG_TYPE: exact("ECAM7073"),
    RdeReason.EVENT_REQUIRED: exact("ECAM0655"),
    RdeReason.EVENT_NOT_ALLOWED: exact("ECAM7074"),
    RdeReason.GROUP_NOT_FOR_MODALITY: exact("ECAM7072"),
    RdeReason.WRONG_EVENT_TYPE: exact("ECAM7063"),
    RdeReason.WRONG_EVENT_DATE: nearest("ECAM7074"),
    RdeReason.WRONG_EVENT_AMOUNT: exact("ECAM0703"),
    RdeReason.UNKNOWN_EVENT: exact("ECAM7057"),
    RdeReason.EVENT_USED: nearest("ECAM7059"),
    RdeReason.EXCEEDS_EVENT: nearest("ECAM7012"),
    RdeReason.EXCEEDS_INFLOW: exact("ECAM7027"),
    RdeReason.EXCEEDS_INSTALMENTS: exact("ECAM7219"),
    RdeReason.EXCEEDS_FUNDS: exact("ECAM7012"),
    RdeReason.EXCEEDS_AUTHORISATIONS: nearest("ECAM7012"),
    RdeReason.RDE_AMOUNT_REQUIRED: exact("ECAM7200"),
    RdeReason.UNKNOWN_RESERVATION: nearest("ECAM7065"),
    RdeReason.RESERVATION_RELEASED: nearest("ECAM7065"),
}
