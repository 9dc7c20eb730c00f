"""Refusals of the Sistema Câmbio. A source is a section of its manual or a catalogue rule."""

from lastro_market.official import exact, nearest
from lastro_market.refusal import Rule

_INVALID = "INVALID_ARGUMENT"
_UNKNOWN = "NOT_FOUND"
_TITLE = "the official list"


class Reason(Rule):
    UNKNOWN_BANK = "ECAM9001", "the institution is not authorised to deal in FX", "Câmbio II.1", "PERMISSION_DENIED"
    BAD_CNPJ = "ECAM9002", "the value is not a CNPJ with the right check digits", "Câmbio II.1", _INVALID
    BAD_CPF = "ECAM9003", "the value is not a CPF with the right check digits", "Câmbio II.1", _INVALID
    CNPJ_OF_ANOTHER_BANK = "ECAM9004", "the CNPJ is not one of the bank's", "Câmbio II.1", _INVALID
    UNKNOWN_BROKER = "ECAM9005", "the institution is not an FX broker", "Câmbio II.1", _INVALID
    UNKNOWN_CURRENCY = "ECAM9006", "the code is not a foreign currency of ISO 4217", "Câmbio II.1", _INVALID
    NOT_POSITIVE = "ECAM9007", "the value must be above zero", "Câmbio II.1", _INVALID
    REAIS_MISMATCH = "ECAM9008", "the amount in reais is not the amount times the rate", "Câmbio II.1", _INVALID
    EVENT_IN_THE_FUTURE = "ECAM9009", "the event date is after the business day", "Câmbio II.1"
    DEADLINE_BEFORE_CONTRACT = "ECAM9010", "the settlement date is before the contract's", "Câmbio II.1", _INVALID
    NATURE_NOT_REGISTERED_HERE = "ECAM9011", "nature 63102 is not registered in this system", "Câmbio II.1", _INVALID
    EXCEEDS_OPEN_BALANCE = "ECAM9012", "the amount exceeds the contract's open balance", "Câmbio II.2"
    NATURE_AGAINST_SIDE = "ECAM9013", "the nature does not suit the contract's side", "Câmbio II.3.1", _INVALID
    FOREIGN_PARTY_REQUIRED = "ECAM9014", "a settlement, automatic or not, must name the foreign party", "Câmbio II.1.1"
    FOREIGN_PARTY_TOO_EARLY = "ECAM9015", "only a simplified contract names the foreign payer or payee", "Câmbio II.1.1"
    SIMPLIFIED_SETTLES_LATE = "ECAM9016", "a simplified contract of this nature must settle sooner", "Câmbio II.1.1"
    CLIENT_NOT_FOREIGN = "ECAM9017", "only a foreign client may go without a CPF or CNPJ", "RCAM0005", _INVALID
    CASH_INDICATOR_REQUIRED = "ECAM9018", "with a correspondent, IndrFormaEntrMNEsp is required", "RCAM0011", _INVALID
    ADVANCE_OVER_100 = "ECAM9019", "the advance is more than 100 percent", "Câmbio II.1", _INVALID
    POSITION_TOO_LARGE = "ECAM9099", "this would take a bank's position past 15 digits", "Lastro"
    CONTROL_NUMBER_USED = "ECAM0515", "the control number was already used on this event date", "List of errors"
    UNKNOWN_CONTRACT = "ECAM9020", "the institution has no contract with this number", "Câmbio II.2", _UNKNOWN
    SIMPLIFIED_CONTRACT = "ECAM9021", "a simplified contract settles by itself and takes no such event", "Câmbio II.2.1"
    EVENT_BEFORE_CONTRACT = "ECAM9022", "the event date is before the contract's", "Câmbio II.2"
    ONLY_EXPORTS_CHANGE_NATURE = "ECAM9023", "only an export contract may change nature at settlement", "Câmbio II.2.2"
    INCOMPATIBLE_NATURE = "ECAM9024", "the new nature is not of the contract's kind", "Câmbio II.2.2"
    RDE_DATA_WITHOUT_RDE = "ECAM9025", "the settlement carries RDE data, but has no RDE", "Câmbio II.2.3"
    LINK_REQUIRED = "ECAM9026", "a contract of group 46 or 47 settles only after its link", "Câmbio II.2.4"
    NO_SETTLEMENT_DUE = "ECAM9027", "the contract has no automatic settlement due", "Câmbio II.2.1"
    TERMS_CHANGED = "ECAM9028", "the contract was amended after the settlement was planned", "Lastro", "ABORTED"
    NEEDS_SAGA = "ECAM9098", "the settlement must be asked of the liquidation service", "Lastro", "ABORTED"
    NAME_AND_CADEMP = "ECAM9029", "the foreign party has a name or a Cademp code, not both", "Câmbio II.2", _INVALID
    WHOLE_BALANCE_REQUIRED = (
        "ECAM9030",
        "a contract of group 46 or 47 settles its whole balance at once",
        "Câmbio II.2.4",
    )
    SALE_SETTLES_FIRST = "ECAM9031", "the sale linked to this purchase must settle first", "Câmbio II.2.4"
    GROUP_NOT_AUTOMATIC = "ECAM1028", "a contract of group 46 or 47 cannot settle automatically", "Câmbio II.2.4"

    NOT_THE_BROKER = "ECAM9032", "the broker did not broker such a contract", "Câmbio II.1.2", _UNKNOWN
    UNKNOWN_DRAFT = "ECAM9033", "the broker has no such draft open for this bank today", "Câmbio II.1.2", _UNKNOWN
    VALUE_REPEATED = "ECAM9034", "a confirmation may not repeat a value of the draft", "Câmbio II.1.2"
    FIELD_NOT_IN_DRAFT = "ECAM9035", "a confirmation may not fill a field that the draft left empty", "Câmbio II.1.2"
    BROKER_CHANGED = "ECAM9036", "a confirmation may not name the broker again", "Câmbio II.1.2"

    NOTHING_AMENDED = "ECAM9037", "no stored field differs from the contract's", "Câmbio II.3"
    LINK_FORBIDS_AMENDMENT = "ECAM9038", "a linked contract of group 46 cannot be amended", "Câmbio II.3.3"
    LINK_FIXES_GROUP = "ECAM9039", "the contract's link depends on its nature group", "Câmbio II.3.3"
    TOO_LATE_FOR_GROUP_46 = "ECAM9040", "a settlement or write-off bars the move to group 46", "Câmbio II.3.3"

    LINK_TO_ITSELF = "ECAM9041", "a contract cannot be linked to itself", "Câmbio II.4.3", _INVALID
    CONTRACT_REPEATED = "ECAM9042", "the contract is listed more than once", "Câmbio II.4.3", _INVALID
    ALREADY_LINKED = "ECAM9043", "the contracts are already linked for this reason", "Câmbio II.4"
    GROUPS_DO_NOT_PAIR = "ECAM9044", "for this reason, group 46 or 47 links only to the same group", "Câmbio II.4.1"
    ONE_PARTNER_ONLY = "ECAM9045", "a contract of group 46 or 47 links to one contract only", "Câmbio II.4.1"
    LINKED_NOT_ANNULLED = "ECAM9046", "the contract that is replaced must be annulled first", "Câmbio II.4.2"
    NO_DIFFERENCE = "ECAM9047", "a contract linked for an error must differ from its replacement", "Câmbio II.4.2"
    NOT_A_DUPLICATE = "ECAM9048", "a contract linked as a duplicate must equal the linking one", "Câmbio II.4.3"
    BOTH_IN_GROUP_49 = "ECAM9049", "a refund cannot link two contracts of group 49", "Câmbio II.4.5"

    LINK_FORBIDS_CANCELLATION = "ECAM9050", "the link for a credit conversion must be annulled first", "Câmbio II.5"
    GROUP_FORBIDS_WRITE_OFF = "ECAM9051", "the nature group takes no write-off or restoration", "Câmbio II.6"
    NOT_A_WRITE_OFF = "ECAM9052", "the event is not a write-off that stands", "Câmbio II.7"
    EXCEEDS_WRITE_OFF = "ECAM9053", "the amount exceeds what is left of the write-off", "Câmbio II.7"
    EVENT_BEFORE_WRITE_OFF = "ECAM9054", "the event date is before the write-off's", "Câmbio II.7"

    ANNULLED_CONTRACT = "ECAM9055", "the contract was annulled", "Câmbio II.8"
    UNKNOWN_EVENT = "ECAM9056", "no event of this number has taken place in the contract", "Câmbio II.8", _UNKNOWN
    NOT_ANNULLABLE = "ECAM9057", "amendments and annulments cannot be annulled", "Câmbio II.8"
    ALREADY_ANNULLED = "ECAM9058", "the event was already annulled", "Câmbio II.8"
    LATER_EVENT_STANDS = "ECAM9059", "a later event must be annulled first", "Câmbio II.8"
    RESTORATION_STANDS = "ECAM9060", "the write-off's restorations must be annulled first", "Câmbio II.8"
    LINK_STANDS = "ECAM9061", "the contract's link must be annulled first", "Câmbio II.8"

    ONE_DATE_REQUIRED = "ECAM9062", "give either the event date or the movement date", "Câmbio II.9.2", _INVALID
    BAD_PERIOD = "ECAM9063", "the period must run forward over at most 13 months", "Câmbio II.9.9", _INVALID
    PERIOD_OUT_OF_REACH = "ECAM9064", "the period must begin within the last 60 months", "Câmbio II.9.9"
    BAD_CLIENT = "ECAM9065", "name a person by CPF, or a company by CNPJ base", "Câmbio II.9.9", _INVALID
    MISSING_RATE = "ECAM9066", "a closing rate is missing; load it with `lastro rates import`", "Câmbio II.9.9"

    SAME_BANK = "ECAM9067", "the other party must be another bank", "Câmbio I.2", _INVALID
    LIST_AGAINST_SCOPE = "ECAM9068", "type P lists its contracts, and type T lists none", "CAM0039", _INVALID
    PARTNER_LEFT_BEHIND = "ECAM9069", "contracts linked for reason 1 or 5 are handed over together", "CAM0039"
    UNKNOWN_INCORPORATION = "ECAM9070", "the bank was offered no incorporation with this number", "CAM0040", _UNKNOWN
    ALREADY_ANSWERED = "ECAM9071", "the incorporation was already accepted or rejected", "CAM0040"
    NOT_THE_CENTRAL_BRANCH = "ECAM9072", "the branch is not the bank's centralising branch", "CAM0037", _UNKNOWN

    UNKNOWN_CLEARING_HOUSE = "ECAM9073", "the institution is not a clearing house", "Câmbio I.2", _INVALID
    UNKNOWN_DEAL = "ECAM9074", "the institution has no interbank deal with this number", "Câmbio I.2", _UNKNOWN
    OTHER_KIND_OF_DEAL = "ECAM9075", "this kind of deal takes another message", "Câmbio I.2"
    NOT_THE_CONFIRMER = "ECAM9076", "a deal is confirmed by the bank that did not report it", "Câmbio I.2"
    WRONG_DEAL_STATE = "ECAM9077", "the deal is not at the step that this message is for", "Câmbio I.2"
    DEAL_SETTLED = "ECAM9078", "the bank has already settled its side of the deal", "Câmbio I.2"
    DATE_IN_THE_PAST = "ECAM9079", "the date is before the business day", "Câmbio I.2"
    BAD_LEGS = (
        "ECAM9080",
        "an arbitrage buys one currency or form of delivery, and sells another",
        "Câmbio I.2",
        _INVALID,
    )
    NOT_THE_OTHER_LEG = "ECAM9081", "the two numbers are not the legs of one arbitrage", "Câmbio I.2"
    UNKNOWN_INSTRUCTION = "ECAM9082", "the bank has no payment instruction with this number", "Câmbio I.2", _UNKNOWN
    INSTRUCTION_CURRENCY = "ECAM9083", "the payment instruction is not for the currency bought", "Câmbio I.2"

    KEY_IN_USE = "ECAM0903", "the clearing house has already used this ChACAM", "CAM0053"
    UNKNOWN_KEY = "ECAM0216", "the clearing house reported no deal of the bank's with this ChACAM", "CAM0054", _UNKNOWN
    NOT_AS_REPORTED = "ECAM9084", "the value is not the one that the clearing house reported", "CAM0054"
    ALREADY_CONFIRMED = "ECAM0901", "the bank has already confirmed the deal", "CAM0054"
    DEAL_LAPSED = "ECAM0904", "the deal lapsed before it was confirmed", "CAM0054"
    NOT_LAPSED = "ECAM0912", "only a deal that lapsed can be reactivated", "CAM0005"
    NOT_THE_REACTIVATOR = "ECAM9085", "a deal is reactivated by its buyer, and an arbitrage by its reporter", "CAM0005"
    BOTH_LEGS_REQUIRED = "ECAM0923", "an arbitrage is reactivated with both its numbers", "CAM0005"

    # The manual is silent on these. Their source is the title of the official code.
    BROKER_AND_CORRESPONDENT = "ECAM0512", "a contract made by a correspondent has no broker", _TITLE, _INVALID
    ADVANCE_ON_A_SALE = "ECAM1009", "only a purchase has an advance", _TITLE, _INVALID
    ADVANCE_ON_A_TRANSFER = "ECAM1010", "only an export of goods or services has an advance", _TITLE, _INVALID
    DEADLINE_BEFORE_SETTLEMENT = "ECAM0545", "the new deadline is before a settlement of the contract", _TITLE
    OTHER_OFFER_OPEN = "ECAM0625", "the bank's earlier offer of these contracts has yet to be answered", _TITLE
    BEING_INCORPORATED = "ECAM0630", "the contract is in an offer that has yet to be answered", _TITLE
    DRAFT_OVERTAKEN = "ECAM0659", "the contract has had events since the draft", _TITLE
    PAIR_ON_ONE_SIDE = "ECAM0415", "a pair of group 46 or 47 is a sale and a purchase", _TITLE
    PAIR_IN_TWO_CURRENCIES = "ECAM0413", "a pair of group 46 or 47 is in one currency", _TITLE
    PAIR_OF_TWO_AMOUNTS = "ECAM0414", "a pair of group 46 or 47 is for one amount", _TITLE
    PASS_THROUGH_AND_LINE = "ECAM0119", "IndrGiro and IndrLinha cannot both be S", _TITLE, _INVALID
    HOUSE_IS_A_PARTY = "ECAM0103", "the clearing house cannot be the buyer or the seller", _TITLE, _INVALID
    DATES_DIFFER = "ECAM0587", "a cleared deal delivers both currencies on the day it settles", _TITLE, _INVALID
    NOT_THE_LAST_DELIVERY = "ECAM0588", "a deal settles on the later of its two deliveries", _TITLE, _INVALID
    NOT_THE_LAST_LEG = "ECAM0586", "an arbitrage settles on the later of its legs' deliveries", _TITLE, _INVALID


OFFICIAL = {
    Reason.UNKNOWN_BANK: exact("ECAM0504"),
    Reason.BAD_CNPJ: exact("ECAM0618"),
    Reason.BAD_CPF: exact("ECAM0618"),
    Reason.CNPJ_OF_ANOTHER_BANK: exact("ECAM0505"),
    Reason.UNKNOWN_BROKER: exact("ECAM0504"),
    Reason.UNKNOWN_CURRENCY: exact("ECAM0107"),
    Reason.POSITION_TOO_LARGE: nearest("ECAM1019"),
    Reason.NOT_POSITIVE: exact("ECAM0520", VlrMoedaDenRDE="ECAM7249"),
    Reason.REAIS_MISMATCH: exact("ECAM0517"),
    Reason.EVENT_IN_THE_FUTURE: exact("ECAM0543"),
    Reason.DEADLINE_BEFORE_CONTRACT: exact("ECAM0547"),
    Reason.NATURE_NOT_REGISTERED_HERE: exact("ECAM1042").but("market: interbank", "ECAM1043"),
    Reason.EXCEEDS_OPEN_BALANCE: exact("ECAM0519").but("open balance: 0.00", "ECAM0518"),
    Reason.NATURE_AGAINST_SIDE: exact("ECAM1052"),
    Reason.FOREIGN_PARTY_REQUIRED: exact("ECAM1041"),
    Reason.FOREIGN_PARTY_TOO_EARLY: nearest("ECAM0523"),
    Reason.SIMPLIFIED_SETTLES_LATE: nearest("ECAM1002").but("kind: import", "ECAM1003").but("kind: export", "ECAM1005"),
    Reason.CLIENT_NOT_FOREIGN: nearest("ECAM0653"),
    Reason.CASH_INDICATOR_REQUIRED: exact("ECAM1055"),
    Reason.ADVANCE_OVER_100: nearest("ECAM0521"),
    Reason.UNKNOWN_CONTRACT: exact("ECAM0641"),
    Reason.SIMPLIFIED_CONTRACT: nearest("ECAM0516"),
    Reason.EVENT_BEFORE_CONTRACT: exact("ECAM0544"),
    Reason.ONLY_EXPORTS_CHANGE_NATURE: nearest("ECAM0523"),
    Reason.INCOMPATIBLE_NATURE: nearest("ECAM0521"),
    Reason.RDE_DATA_WITHOUT_RDE: nearest("ECAM0523"),
    Reason.LINK_REQUIRED: exact("ECAM0418"),
    Reason.NO_SETTLEMENT_DUE: nearest("ECAM0516"),
    Reason.TERMS_CHANGED: nearest("ECAM0900"),
    Reason.NEEDS_SAGA: nearest("ECAM0900"),
    Reason.NAME_AND_CADEMP: exact("ECAM0621"),
    Reason.WHOLE_BALANCE_REQUIRED: exact("ECAM0416"),
    Reason.SALE_SETTLES_FIRST: exact("ECAM0417"),
    Reason.NOT_THE_BROKER: exact("ECAM0639", CNPJCortr="ECAM0644"),
    Reason.UNKNOWN_DRAFT: exact("ECAM0643"),
    Reason.VALUE_REPEATED: exact("ECAM0598"),
    Reason.FIELD_NOT_IN_DRAFT: nearest("ECAM0523"),
    Reason.BROKER_CHANGED: nearest("ECAM0523"),
    Reason.NOTHING_AMENDED: exact("ECAM0598"),
    Reason.LINK_FORBIDS_AMENDMENT: nearest("ECAM0421"),
    Reason.LINK_FIXES_GROUP: nearest("ECAM0421"),
    Reason.TOO_LATE_FOR_GROUP_46: nearest("ECAM0516"),
    Reason.LINK_TO_ITSELF: exact("ECAM0534"),
    Reason.CONTRACT_REPEATED: nearest("ECAM0521"),
    Reason.ALREADY_LINKED: exact("ECAM0533"),
    Reason.GROUPS_DO_NOT_PAIR: exact("ECAM0411"),
    Reason.ONE_PARTNER_ONLY: exact("ECAM0410"),
    Reason.LINKED_NOT_ANNULLED: exact("ECAM0530"),
    Reason.NO_DIFFERENCE: exact("ECAM0528"),
    Reason.NOT_A_DUPLICATE: exact("ECAM0532"),
    Reason.BOTH_IN_GROUP_49: exact("ECAM0411"),
    Reason.LINK_FORBIDS_CANCELLATION: exact("ECAM0421"),
    Reason.GROUP_FORBIDS_WRITE_OFF: exact("ECAM1039"),
    Reason.NOT_A_WRITE_OFF: nearest("ECAM0604").but("there is none", "ECAM0607").but("it was annulled", "ECAM0605"),
    Reason.EXCEEDS_WRITE_OFF: exact("ECAM0614"),
    Reason.EVENT_BEFORE_WRITE_OFF: exact("ECAM0619"),
    Reason.ANNULLED_CONTRACT: exact("ECAM0610", RegOpCamlVincte="ECAM0529", RegOpCamlVincd="ECAM0531"),
    Reason.UNKNOWN_EVENT: exact("ECAM0607"),
    Reason.NOT_ANNULLABLE: nearest("ECAM0604"),
    Reason.ALREADY_ANNULLED: exact("ECAM0605"),
    Reason.LATER_EVENT_STANDS: exact("ECAM0616"),
    Reason.RESTORATION_STANDS: exact("ECAM0615"),
    Reason.LINK_STANDS: exact("ECAM0421"),
    Reason.ONE_DATE_REQUIRED: exact("ECAM0650"),
    Reason.BAD_PERIOD: exact("ECAM0583").but("it is too long", "ECAM0645"),
    Reason.PERIOD_OUT_OF_REACH: exact("ECAM0646"),
    Reason.BAD_CLIENT: nearest("ECAM0521"),
    Reason.MISSING_RATE: exact("ECAM0502"),
    Reason.SAME_BANK: exact("ECAM0905", CNPJBaseIFIncorpdr="ECAM0632"),
    Reason.LIST_AGAINST_SCOPE: exact("ECAM0626").but("it lists some", "ECAM0523"),
    Reason.PARTNER_LEFT_BEHIND: nearest("ECAM0421"),
    Reason.UNKNOWN_INCORPORATION: exact("ECAM0623"),
    Reason.ALREADY_ANSWERED: exact("ECAM0624"),
    Reason.NOT_THE_CENTRAL_BRANCH: exact("ECAM0638"),
    Reason.UNKNOWN_CLEARING_HOUSE: exact("ECAM0590"),
    Reason.UNKNOWN_DEAL: exact("ECAM0641"),
    Reason.OTHER_KIND_OF_DEAL: nearest("ECAM0902").but("a cleared deal settles by itself", "ECAM0516"),
    Reason.NOT_THE_CONFIRMER: nearest("ECAM0900"),
    Reason.WRONG_DEAL_STATE: (
        nearest("ECAM0900")
        .but("state: awaiting clearing", "ECAM0901")
        .but("state: contracted", "ECAM0901")
        .but("state: lapsed", "ECAM0904")
    ),
    Reason.DEAL_SETTLED: exact("ECAM0518"),
    Reason.DATE_IN_THE_PAST: nearest("ECAM0593", DtEntrMN="ECAM0116", DtEntrME="ECAM0118"),
    Reason.BAD_LEGS: exact("ECAM0926").but("both legs are on one side", "ECAM0921"),
    Reason.NOT_THE_OTHER_LEG: exact("ECAM0922"),
    Reason.UNKNOWN_INSTRUCTION: exact("ECAM0909"),
    Reason.INSTRUCTION_CURRENCY: exact("ECAM0911"),
    Reason.NOT_AS_REPORTED: exact(
        "ECAM0902",
        CodMoedaISO="ECAM0203",
        DtEntrME="ECAM0205",
        DtEntrMN="ECAM0206",
        DtLiquid="ECAM0207",
        TaxCam="ECAM0211",
        VlrME="ECAM0212",
        VlrMN="ECAM0213",
    ),
    Reason.NOT_THE_REACTIVATOR: nearest("ECAM0900"),
}
