"""Refusals of Selic. A source is an item of the manual of that message, or the catalogue."""

from lastro_market.official import exact, nearest
from lastro_market.refusal import Rule

_INVALID = "INVALID_ARGUMENT"
_DENIED = "PERMISSION_DENIED"
_OURS = "Lastro"
_REPO_DATES = "SEL1054 manual 1"
_REPO_PRICE = "SEL1054 manual 2.2"
_REPO_CASH = "SEL1054 manual 3"
_REPO_FIELDS = "SEL1054 manual 6"
_INTERMEDIATION = "SEL1054 manual 5.1"
_FLOWS = "SEL1023 manual 3.1.4"
_MIGRATION = "SEL1031 manual 1"
_RETURN = "Catalogue, SEL1056"
_AUCTION = "Catalogue, SEL1007"
_CANCEL = "Catalogue, SEL1400"
_PASS_ON = "Catalogue, SEL1066"
_LIMIT = "Catalogue, SEL1095"


class SelicReason(Rule):
    UNKNOWN_PARTICIPANT = "ESEL9001", "there is no such participant in Selic", _OURS, "NOT_FOUND"
    UNKNOWN_ACCOUNT = "ESEL9002", "there is no custody account with this number", _OURS, "NOT_FOUND"
    UNKNOWN_SECURITY = "ESEL9003", "there is no such security", _OURS, "NOT_FOUND"
    NOT_THE_OWNER = "ESEL9004", "the account is another participant's", _OURS, _DENIED
    REDEEMED = "ESEL9005", "the security has been redeemed", _OURS
    NOT_POSITIVE = "ESEL9006", "the value must be above zero", _OURS, _INVALID
    WRONG_AMOUNT = "ESEL9007", "the amount is not price times quantity, truncated to cents", _OURS, _INVALID
    ACCOUNT_PAIR = "ESEL9008", "this operation is not allowed between these accounts", "SEL1054 manual 6; SEL1023 3"
    FUTURE_DATE = "ESEL9009", "the date is after the business day", _OURS
    NOT_A_BUSINESS_DAY = "ESEL9010", "the date is not a business day", _OURS, _INVALID
    NO_BACK_DATING = "ESEL9011", "this operation cannot be back-dated", "SEL1023 manual 3.3; SEL1031 3"
    BAD_TAX_ID = "ESEL9012", "the CNPJ or CPF has wrong check digits", _OURS, _INVALID
    LACKS_SECURITIES = "ESEL9013", "the account does not hold that many securities", _OURS
    NO_RESERVES_ACCOUNT = "ESEL9014", "a non-settling participant has no reserves", "Catalogue, STR0013"
    PERIOD_BACKWARDS = "ESTR0149", "the statement's start is after its end", "Catalogue, STR0014", _INVALID
    PERIOD_OF_ANOTHER_DAY = "ESTR0150", "the moment is not of the statement's day", "Catalogue, STR0014", _INVALID

    NUMBER_USED = "ESEL9020", "the operation number was already used today", _OURS, "ALREADY_EXISTS"
    NUMBER_OUT_OF_RANGE = "ESEL9021", "the operation number is outside the participant's range", _REPO_FIELDS
    ALREADY_COMMANDED = "ESEL9022", "this side of the operation was already commanded", _OURS, "ALREADY_EXISTS"
    COMMANDS_DIFFER = "ESEL9023", "the value differs from the one already entered for this operation", _OURS
    WRONG_SIDE = "ESEL9024", "this side of the operation takes no command", _INTERMEDIATION
    UNKNOWN_OPERATION = "ESEL9025", "the participant has no operation with this number today", _OURS, "NOT_FOUND"
    NOT_COMMANDED = "ESEL9026", "the participant has not commanded this side of the operation", _CANCEL, _DENIED
    NOT_CANCELLABLE = "ESEL9027", "an operation in this state cannot be cancelled or reversed", _CANCEL
    HELD_BY_CLEARING = "ESEL9028", "the clearing house has commanded operation 2, so it cannot be cancelled", _FLOWS

    RETURN_TOO_EARLY = "ESEL9030", "the return date is too early", f"{_REPO_DATES}; SEL1031 1"
    RETURN_AFTER_REDEMPTION = "ESEL9031", "the return date is after the security's redemption", _REPO_DATES
    RETURN_ON_REDEMPTION = "ESEL9032", "only an overnight 1054 made in Selic may end on the redemption day", _REPO_DATES
    INTRADAY_PRICE = "ESEL9033", "an intraday repo must return at its own price", _REPO_PRICE
    DEMAB_PRICE = "ESEL9034", "a repo that ends on the redemption day must return at the Demab's price", _REPO_PRICE
    NEEDS_OWN_COUNTERPARTY = "ESEL9035", "a finance or leasing company may only face an own account", _REPO_FIELDS
    NO_RETURN_NUMBER = "ESEL9036", "every return number is taken by an open repo", _OURS

    UNKNOWN_COMMITMENT = "ESEL9040", "the participant has nothing to return under this number", _RETURN, "NOT_FOUND"
    RETURN_DIFFERS = "ESEL9041", "the value differs from the repo's or rediscount's", _RETURN
    RETURN_NOT_DUE = "ESEL9042", "before its date, a return needs a new number and NumOpSELRet", _RETURN
    EXCEEDS_COMMITMENT = "ESEL9043", "the quantity exceeds what is left to return", _RETURN
    RETURN_NOT_TOTAL = "ESEL9044", "a partial return needs a new number and NumOpSELRet", _RETURN
    EARLY_PRICE_ABOVE = "ESEL0087", "an early return cannot be at a price above the agreed one", _RETURN
    ALREADY_RETURNED = "ESEL0088", "the return under this number has settled", _RETURN
    RETURN_PENDING = "ESEL0181", "the total return under this number is waiting", _RETURN
    EARLY_RETURN_PENDING = "ESEL0182", "an early or partial return that is waiting has claimed these units", _RETURN
    UNKNOWN_PROPOSAL = "ESEL9045", "the participant has no winning proposal with this number", _AUCTION, "NOT_FOUND"
    AWARD_DIFFERS = "ESEL9046", "the value differs from the winning proposal's", _AUCTION
    EXCEEDS_AWARD = "ESEL9047", "the quantity exceeds what is left of the winning proposal", _AUCTION
    NOT_A_REPO_AUCTION = "ESEL0095", "only the central bank's auctions have a return", _AUCTION
    NOTHING_TO_PASS_ON = "ESEL9048", "no repo of the participant's has income to pass on under this number", _PASS_ON
    PASS_ON_DIFFERS = "ESEL9049", "the value differs from the repo's, or from what its securities were paid", _PASS_ON

    BAD_ASSOCIATION = "ESEL9050", "the associated operation must be another of the participant's, still open", _OURS
    CIRCULAR_ASSOCIATION = "ESEL0119", "an operation cannot be associated with itself", _OURS
    CHAIN_TOO_LONG = "ESEL9051", "the chain has too many operations", _OURS
    FLOW_DIFFERS = "ESEL9052", "operations 1 to 4 of a flow must have the same security, price and quantity", _FLOWS
    TWO_PRINCIPALS = "ESEL9053", "a repo of a day or more joins only accessory operations", "SEL1054 manual 4"
    LEGS_DIFFER = "ESEL9054", "an intermediary buys and sells the same quantity, on the same terms", _INTERMEDIATION
    LEGS_OF_TWO_KINDS = "ESEL0125", "an intermediary buys and sells by the same kind of operation", _INTERMEDIATION
    INTERMEDIARY_LOSES = "ESEL9055", "the intermediary would make a loss", _INTERMEDIATION
    NOT_A_FLOW = "ESEL9056", "a clearing house's transfer is associated only as a step of flow I, II or III", _FLOWS
    FLOW_ACCOUNTS = "ESEL0122", "each operation of a flow delivers from the account that the one before credits", _FLOWS
    FLOW_NOT_INTRADAY = "ESEL9057", "the repo and the rediscounts of a flow must be intraday", "SEL1023 manual 3.1"
    STANDS_ALONE = "ESEL9058", "a free transfer or a passing on takes no association", "Catalogue, SEL1063 and SEL1066"

    NOT_A_CLEARING_HOUSE = "ESEL9060", "only a clearing house may migrate a return", _MIGRATION, _DENIED
    MIGRATION_STANDS_ALONE = "ESEL9061", "a migration takes no association or intermediation", _MIGRATION
    NOT_AS_PRE_REGISTERED = "ESEL0154", "the value differs from the pre-registration's", _REPO_FIELDS
    NOT_PRE_REGISTERED = "ESEL9062", "no clearing house has pre-registered a repo with this number", _REPO_FIELDS

    NOT_A_SETTLING_BANK = "ESEL9070", "the institution is not a bank that settles for others", _REPO_CASH
    SETTLES_FOR_ITSELF = "ESEL9071", "the participant settles in its own reserves", _REPO_CASH
    NO_PARTY_NAMED = "ESEL0114", "name the settling bank, the non-settling participant or both", "Catalogue, SEL1096"
    NOT_OWN_LIMIT = "ESEL9072", "the limit is not the participant's to change or see", _LIMIT, _DENIED
    LIMIT_OUT_OF_BOUNDS = "ESEL9073", "the limit would fall below zero or pass the largest amount", _LIMIT


OFFICIAL = {
    SelicReason.UNKNOWN_PARTICIPANT: nearest("ESEL0111", IFLiqdant="ESEL0104", IFNLiqdant="ESEL0105"),
    SelicReason.UNKNOWN_ACCOUNT: nearest("ESEL0244", CtCed="ESEL0057", CtCes="ESEL0058"),
    SelicReason.UNKNOWN_SECURITY: exact("ESEL0002", DtVenc="ESEL0056", CodISIN="ESEL0202"),
    SelicReason.NOT_THE_OWNER: nearest("ESEL0050"),
    SelicReason.REDEEMED: nearest("ESEL0002"),
    SelicReason.NOT_POSITIVE: nearest("ESEL0022", QtdTit="ESEL0013", PU="ESEL0102", PURet="ESEL0015"),
    SelicReason.WRONG_AMOUNT: exact("ESEL0020", VlrFinancRet="ESEL0021"),
    SelicReason.ACCOUNT_PAIR: exact("ESEL0211", CtCed="ESEL0004", CtCes="ESEL0005"),
    SelicReason.FUTURE_DATE: nearest("ESEL0094", DtOpOr="ESEL0008"),
    SelicReason.NOT_A_BUSINESS_DAY: nearest("ESEL0094", DtOpRet="ESEL0023", DtOpOr="ESEL0008"),
    SelicReason.NO_BACK_DATING: exact("ESEL0054"),
    SelicReason.BAD_TAX_ID: exact("ESEL0198", CNPJ_CPFCes="ESEL0199"),
    SelicReason.LACKS_SECURITIES: exact("ESEL0194"),
    SelicReason.NO_RESERVES_ACCOUNT: exact("ESEL0172"),
    SelicReason.NUMBER_USED: exact("ESEL0032"),
    SelicReason.NUMBER_OUT_OF_RANGE: nearest("ESEL0009"),
    SelicReason.ALREADY_COMMANDED: exact("ESEL0041"),
    SelicReason.COMMANDS_DIFFER: exact(
        "ESEL0025",
        IdentdTitSEL="ESEL0026",
        CodISIN="ESEL0026",
        TpCompr="ESEL0027",
        CtCed="ESEL0028",
        CtCes="ESEL0029",
        DtOpRet="ESEL0030",
        DtOp="ESEL0031",
        DtOpOr="ESEL0031",
        DtVenc="ESEL0036",
        QtdTit="ESEL0037",
        PU="ESEL0038",
        PURet="ESEL0039",
        NumOpSELRet="ESEL0040",
        NumOpSELOr="ESEL0040",
        CNPJ_CPFCed="ESEL0203",
        CNPJ_CPFCes="ESEL0204",
    ),
    SelicReason.WRONG_SIDE: nearest("ESEL0006"),
    SelicReason.UNKNOWN_OPERATION: exact("ESEL0009", NumOpSELOr="ESEL0067"),
    SelicReason.NOT_COMMANDED: nearest("ESEL0006"),
    SelicReason.NOT_CANCELLABLE: nearest("ESEL0053").but("state: CAN", "ESEL0071"),
    SelicReason.HELD_BY_CLEARING: nearest("ESEL0053"),
    SelicReason.RETURN_TOO_EARLY: nearest("ESEL0007"),
    SelicReason.RETURN_AFTER_REDEMPTION: exact("ESEL0024"),
    SelicReason.RETURN_ON_REDEMPTION: nearest("ESEL0007"),
    SelicReason.INTRADAY_PRICE: nearest("ESEL0015"),
    SelicReason.DEMAB_PRICE: exact("ESEL0060"),
    SelicReason.NEEDS_OWN_COUNTERPARTY: nearest("ESEL0211"),
    SelicReason.NO_RETURN_NUMBER: nearest("ESEL0003"),
    SelicReason.UNKNOWN_COMMITMENT: exact("ESEL0078"),
    SelicReason.RETURN_DIFFERS: nearest(
        "ESEL0025",
        IdentdTitSEL="ESEL0073",
        CodISIN="ESEL0073",
        CtCed="ESEL0074",
        CtCes="ESEL0075",
        DtOpRet="ESEL0076",
        DtOpOr="ESEL0077",
        DtVenc="ESEL0081",
        PU="ESEL0086",
        VlrFinanc="ESEL0022",
    ),
    SelicReason.RETURN_NOT_DUE: nearest("ESEL0098"),
    SelicReason.EXCEEDS_COMMITMENT: exact("ESEL0085"),
    SelicReason.RETURN_NOT_TOTAL: exact("ESEL0084"),
    SelicReason.UNKNOWN_PROPOSAL: nearest("ESEL0100"),
    SelicReason.AWARD_DIFFERS: nearest(
        "ESEL0025",
        IdentdTitSEL="ESEL0063",
        CodISIN="ESEL0063",
        DtVenc="ESEL0069",
        PU="ESEL0038",
        DtOpRet="ESEL0030",
        PURet="ESEL0039",
    ),
    SelicReason.NOTHING_TO_PASS_ON: exact("ESEL0100"),
    SelicReason.PASS_ON_DIFFERS: nearest(
        "ESEL0025",
        IdentdTitSEL="ESEL0073",
        CodISIN="ESEL0073",
        CtCed="ESEL0074",
        CtCes="ESEL0075",
        DtVenc="ESEL0081",
        QtdTit="ESEL0085",
        PU="ESEL0102",
    ),
    SelicReason.EXCEEDS_AWARD: nearest("ESEL0070"),
    SelicReason.BAD_ASSOCIATION: exact("ESEL0118"),
    SelicReason.CHAIN_TOO_LONG: exact("ESEL0117"),
    SelicReason.FLOW_DIFFERS: nearest(
        "ESEL0115", IdentdTitSEL="ESEL0123", CodISIN="ESEL0123", DtVenc="ESEL0123", QtdTit="ESEL0126"
    ),
    SelicReason.STANDS_ALONE: exact("ESEL0128"),
    SelicReason.NOT_A_FLOW: exact("ESEL0128"),
    SelicReason.FLOW_NOT_INTRADAY: nearest("ESEL0115", DtOpRet="ESEL0007"),
    SelicReason.TWO_PRINCIPALS: nearest("ESEL0128"),
    SelicReason.LEGS_DIFFER: nearest(
        "ESEL0115", IdentdTitSEL="ESEL0123", CodISIN="ESEL0123", DtVenc="ESEL0123", QtdTit="ESEL0126"
    ),
    SelicReason.INTERMEDIARY_LOSES: exact("ESEL0127", VlrFinanc="ESEL0169", VlrFinancRet="ESEL0169"),
    SelicReason.NOT_A_CLEARING_HOUSE: nearest("ESEL0092"),
    SelicReason.MIGRATION_STANDS_ALONE: exact("ESEL0128"),
    SelicReason.NOT_PRE_REGISTERED: exact("ESEL0155"),
    SelicReason.NOT_A_SETTLING_BANK: exact("ESEL0107"),
    SelicReason.SETTLES_FOR_ITSELF: exact("ESEL0108"),
    SelicReason.NOT_OWN_LIMIT: nearest("ESEL0106"),
    SelicReason.LIMIT_OUT_OF_BOUNDS: nearest("ESEL0160"),
}
