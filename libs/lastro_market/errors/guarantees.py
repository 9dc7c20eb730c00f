"""Refusals of the BM&F's clearing house. A source is a part of Ofício Circular 119/2004-DG."""

from lastro_market.official import exact, nearest
from lastro_market.refusal import Rule

_INVALID = "INVALID_ARGUMENT"
_COLLATERAL = "BM&F annex VI"
_SRCA = "BM&F annex VII"


class BmfReason(Rule):
    UNKNOWN_CLIENT = "ELDL9001", "there is no such client", "BM&F item 12", "NOT_FOUND"
    CLIENT_EXCLUDED = "ELDL9002", "the client's account was excluded", "BM&F annex IV"
    UNKNOWN_COMMODITY = "ELDL9003", "the world file has no such commodity", "Lastro", "NOT_FOUND"
    NOT_POSITIVE = "ELDL9004", "the value must be above zero", "Lastro", _INVALID
    WRONG_MARKET = "ELDL9005", "the commodity or market does not allow this", "BM&F annex III, table 1", _INVALID
    ONLY_INDEX = "ELDL9006", "a second account takes only equity-index futures and their options", "BM&F item 2"
    NO_CCI = "ELDL9007", "the client has no CCI on this day", "BM&F item 11"
    DATE_AHEAD = "ELDL9008", "the date is after the business day", "Lastro", _INVALID
    ALREADY_IMPORTED = "ELDL9009", "this file was already imported", "Lastro", "ALREADY_EXISTS"
    TOO_MANY_ROWS = "ELDL9010", "the import has too many rows", "Lastro", _INVALID
    EXCEEDS_POSITION = "ELDL9011", "the quantity exceeds the open position", "BM&F items 2(b) and 4"
    EXCEEDS_OLD_GOLD = "ELDL9012", "the quantity exceeds the old stock of gold", "BM&F item 1"
    NO_AVERAGE_PRICE = "ELDL9013", "the day's average spot price has not been imported", "BM&F item 1"
    AUTOMATIC_EXERCISE = "ELDL9014", "this option is exercised only at expiry, automatically", "BM&F item 4(b)"
    POSITION_EXISTS = "ELDL9015", "the client already has a position in this series", "BM&F annex III"
    NOT_FOREIGN = "ELDL9016", "the client is not a foreign investor", "BM&F item 11"
    TOO_LATE = "ELDL9017", "the complementary map takes only the business day before", "BM&F item 12"
    CONFLICTS = "ELDL9018", "the import would undo the basis of an entry made earlier today", "Lastro"
    NOT_AN_OPENING = "ELDL9019", "a day begins with the positions of an earlier day", "BM&F annex III"
    BAD_SPLIT = "ELDL9020", "the CCD and CCI parts exceed the quantity", _COLLATERAL, _INVALID
    WRONG_ORIGIN = "ELDL9021", "the asset cannot belong to this account", _COLLATERAL
    NOT_HELD = "ELDL9022", "the client has not deposited this asset", _COLLATERAL, "NOT_FOUND"
    EXCEEDS_COLLATERAL = "ELDL9023", "the quantity exceeds what is deposited", _COLLATERAL
    MARGIN_UNCOVERED = "ELDL9024", "the withdrawal would leave the required margin uncovered", _COLLATERAL
    EXCEEDS_UNSPECIFIED = "ELDL9025", "the parts exceed the unspecified balance", _COLLATERAL
    WRONG_ASSET = "ELDL9026", "this type of asset does not allow the movement", _COLLATERAL, _INVALID
    NOT_THE_CUSTODIAN = "ELDL9030", "another bank moves this client's bonds", _COLLATERAL, "PERMISSION_DENIED"
    UNKNOWN_BOND = "ELDL9031", "Selic has no such bond, or it has matured", _COLLATERAL, "NOT_FOUND"
    UNKNOWN_ACCEPTANCE = "ELDL9032", "the bank has no such acceptance today", "Catalogue, LDL1003", "NOT_FOUND"
    ACCEPTANCE_USED = "ELDL9033", "the acceptance was already used", "Catalogue, LDL1003"
    UNKNOWN_CPR = "ELDL9040", "the client holds no such CPR", _SRCA, "NOT_FOUND"
    CPR_EXISTS = "ELDL9041", "the CPR is already registered", _SRCA, "ALREADY_EXISTS"
    CCI_NOT_REGISTERED = "ELDL9042", "the client's CCI is not registered in the SRCA", _SRCA
    SERIES_EXPIRED = "ELDL9050", "the series has expired", "BM&F item 2"
    DOES_NOT_FIT = "ELDL9051", "the circular's files have no room for this", "BM&F annexes II and III", _INVALID
    ACCOUNT_IN_USE = "ELDL9052", "an account with positions or collateral cannot change its type", "BM&F item 2"
    NUMBER_REUSED = "ELDL9053", "another trade has this number", "Lastro", _INVALID
    MATURED = "ELDL9054", "the bond has matured", "BM&F item 9"
    UNKNOWN_IMPORT = "ELDL9055", "the open day has no such import to undo", "Lastro", "NOT_FOUND"
    IMPORT_NEEDED = "ELDL9056", "a later entry rests on the import", "Lastro"


# Only the rules that an LDL message can break.
OFFICIAL = {
    BmfReason.UNKNOWN_CLIENT: exact("ELDL1024"),
    BmfReason.CLIENT_EXCLUDED: nearest("ELDL1023"),
    BmfReason.NOT_POSITIVE: exact("ELDL1006"),
    BmfReason.NO_CCI: nearest("ELDL1011"),
    BmfReason.BAD_SPLIT: nearest("ELDL1019"),
    BmfReason.WRONG_ORIGIN: nearest("ELDL1036"),
    BmfReason.NOT_HELD: exact("ELDL1030"),
    BmfReason.EXCEEDS_COLLATERAL: exact("ELDL1037"),
    BmfReason.MARGIN_UNCOVERED: nearest("ELDL1037"),
    BmfReason.WRONG_ASSET: nearest("ELDL1036"),
    BmfReason.NOT_THE_CUSTODIAN: nearest("ELDL1043"),
    BmfReason.UNKNOWN_BOND: exact("ELDL1038"),
    BmfReason.UNKNOWN_ACCEPTANCE: exact("ELDL1040"),
    BmfReason.ACCEPTANCE_USED: nearest("ELDL1040"),
}
