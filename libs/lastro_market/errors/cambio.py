"""Refusals of the Sistema Câmbio. The codes are ours; a source is a section of its manual or a catalogue rule."""

from lastro_market.refusal import Rule

_INVALID = "INVALID_ARGUMENT"


class Reason(Rule):
    UNKNOWN_BANK = "ECAM9001", "the institution is not authorised to deal in FX", "Câmbio II.1", "PERMISSION_DENIED"
    BAD_CNPJ = "ECAM9002", "the value is not a CNPJ with the right check digits", "Câmbio II.1", _INVALID
    BAD_CPF = "ECAM9003", "the value is not a CPF with the right check digits", "Câmbio II.1", _INVALID
    CNPJ_OF_ANOTHER_BANK = "ECAM9004", "the CNPJ is not one of the bank's", "Câmbio II.1", _INVALID
    UNKNOWN_BROKER = "ECAM9005", "the CNPJ is not an FX broker's", "Câmbio II.1", _INVALID
    UNKNOWN_CURRENCY = "ECAM9006", "the code is not a foreign currency of ISO 4217", "Câmbio II.1", _INVALID
    NOT_POSITIVE = "ECAM9007", "the value must be above zero", "Câmbio II.1", _INVALID
    REAIS_MISMATCH = "ECAM9008", "the amount in reais is not the amount times the rate", "Câmbio II.1", _INVALID
    EVENT_IN_THE_FUTURE = "ECAM9009", "the event date is after the business day", "Câmbio II.1"
    DEADLINE_BEFORE_CONTRACT = "ECAM9010", "the settlement date is before the contract's", "Câmbio II.1", _INVALID
    NATURE_NOT_REGISTERED_HERE = "ECAM9011", "nature 63102 is not registered in this system", "Câmbio II.1", _INVALID
    EXCEEDS_OPEN_BALANCE = "ECAM9012", "the amount exceeds the contract's open balance", "Câmbio II.2"
    NATURE_AGAINST_SIDE = "ECAM9013", "the nature does not suit the contract's side", "Câmbio II.3.1", _INVALID
    FOREIGN_PARTY_REQUIRED = "ECAM9014", "a simplified contract must name the foreign payer or payee", "Câmbio II.1.1"
    FOREIGN_PARTY_TOO_EARLY = "ECAM9015", "only a simplified contract names the foreign payer or payee", "Câmbio II.1.1"
    SIMPLIFIED_SETTLES_LATE = "ECAM9016", "a simplified contract of this nature must settle sooner", "Câmbio II.1.1"
    CLIENT_NOT_FOREIGN = "ECAM9017", "only a foreign client may go without a CPF or CNPJ", "RCAM0005", _INVALID
    CASH_INDICATOR_REQUIRED = "ECAM9018", "with a correspondent, IndrFormaEntrMNEsp is required", "RCAM0011", _INVALID
    ADVANCE_OVER_100 = "ECAM9019", "the advance is more than 100 percent", "Câmbio II.1", _INVALID
    UNKNOWN_CONTRACT = "ECAM9020", "the institution has no contract with this number", "Câmbio II.2", "NOT_FOUND"
    SIMPLIFIED_CONTRACT = "ECAM9021", "a simplified contract settles by itself and takes no such event", "Câmbio II.2.1"
    EVENT_BEFORE_CONTRACT = "ECAM9022", "the event date is before the contract's", "Câmbio II.2"
    ONLY_EXPORTS_CHANGE_NATURE = "ECAM9023", "only an export contract may change nature at settlement", "Câmbio II.2.2"
    INCOMPATIBLE_NATURE = "ECAM9024", "the new nature is not of the contract's kind", "Câmbio II.2.2"
    RDE_DATA_WITHOUT_RDE = "ECAM9025", "the settlement carries RDE data, but has no RDE", "Câmbio II.2.3"
    LINK_REQUIRED = "ECAM9026", "a contract of group 46 or 47 settles only after its link", "Câmbio II.2.4"
    NO_SETTLEMENT_DUE = "ECAM9027", "the contract has no automatic settlement due", "Câmbio II.2.1"
    TERMS_CHANGED = "ECAM9028", "the contract was amended after the settlement was planned", "Lastro", "ABORTED"
    NAME_AND_CADEMP = "ECAM9029", "the foreign party has a name or a Cademp code, not both", "Câmbio II.2", _INVALID
