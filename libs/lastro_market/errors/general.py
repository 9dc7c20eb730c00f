"""Faults of transmission and format. EGEN9001 to EGEN9899 are ours, and the other codes official."""

from lastro_market.official import exact, nearest
from lastro_market.refusal import Rule

_INVALID = "INVALID_ARGUMENT"
_ENVELOPE = "Catalogue, envelope"
_LAYOUT = "Catalogue, layouts"
_COPY = "Catalogue, GEN0012"
_PARTS = "Catalogue, continuation"


class Fault(Rule):
    NOT_WELL_FORMED = "EGEN0001", "the XML is not well-formed", _ENVELOPE, _INVALID
    NO_CONTROL_SEGMENT = "EGEN0002", "the message has no BCMSG", _ENVELOPE, _INVALID
    NO_SYSTEM_SEGMENT = "EGEN0003", "the message has no SISMSG", _ENVELOPE, _INVALID
    NO_SENDER = "EGEN0004", "the message names no sender", _ENVELOPE, _INVALID
    UNKNOWN_SENDER = "EGEN0005", "the ISPB is not a participant's", _ENVELOPE, "NOT_FOUND"
    SENDER_NOT_ALLOWED = "EGEN0006", "the sender may not send this message", _LAYOUT, "PERMISSION_DENIED"
    NO_RECIPIENT = "EGEN0008", "the message names no recipient", _ENVELOPE, _INVALID
    WRONG_RECIPIENT = "EGEN0009", "the message is addressed to the wrong recipient", _ENVELOPE, _INVALID
    NO_NUOP = "EGEN0010", "the message has no NUOp", _ENVELOPE, _INVALID
    NUOP_REUSED = "EGEN0011", "the NUOp or request id was already used for other content", _ENVELOPE, "ALREADY_EXISTS"
    NUOP_OF_ANOTHER = "EGEN0012", "the NUOp does not begin with the sender's ISPB", _ENVELOPE, _INVALID
    NUOP_MALFORMED = "EGEN0013", "the NUOp is not an ISPB, a date and a serial in 23 characters", _ENVELOPE, _INVALID
    NO_MESSAGE_CODE = "EGEN0014", "the message has no CodMsg", _LAYOUT, _INVALID
    UNKNOWN_MESSAGE = "EGEN0015", "the message code is unknown", _LAYOUT, _INVALID
    MISSING_FIELD = "EGEN0017", "a mandatory field is absent", _LAYOUT, _INVALID
    FOREIGN_FIELD = "EGEN0018", "the field is not part of this message", _LAYOUT, _INVALID
    BAD_CONTENT = "EGEN0023", "the value is not allowed", _LAYOUT, _INVALID
    ORIGINAL_DISAGREES = "EGEN0025", "the message with that NUOp has another control number", _COPY, _INVALID
    WRONG_NAMESPACE = "EGEN0035", "the namespace is not this message's", _ENVELOPE, _INVALID
    WRONG_DOMAIN = "EGEN0036", "the message does not travel in this DomSist", _ENVELOPE, _INVALID
    NO_LAST_PART = "EGEN0039", "the message's last part did not arrive", _PARTS, _INVALID
    FIXED_PART_DIFFERS = "EGEN0040", "a field that does not repeat differs between parts", _PARTS, _INVALID
    BAD_LAYOUT = "EGEN0043", "the message breaks its schema", _LAYOUT, _INVALID
    CONTINUATION_NOT_ALLOWED = "EGEN0044", "this message cannot be sent in parts", _PARTS, _INVALID
    BAD_PART_NUMBER = "EGEN0045", "the part's number is wrong", _PARTS, _INVALID
    BAD_PART_INDICATOR = "EGEN0047", "the part does not say whether another follows", _PARTS, _INVALID
    PROCESSING_ERROR = "EGEN0050", "Lastro failed to process the message; its log has the cause", "Lastro", "INTERNAL"
    ORIGINAL_TOO_OLD = "EGEN0060", "the central bank gives no copy of a message sent over 7 days ago", _COPY
    BAD_CHARACTER = "EGEN0061", "a character is outside the RSFN's set", "Catalogue, encoding", _INVALID
    BAD_FORMAT = "EGEN0079", "the value has the wrong format", _LAYOUT, _INVALID
    BAD_LENGTH = "EGEN0080", "the value has the wrong length", _LAYOUT, _INVALID
    USER_SEGMENT_TOO_LARGE = "EGEN0082", "USERMSG is too large", "Catalogue, sizes", _INVALID
    CONTINGENCY = "EGEN0084", "only the central bank may fill in IdentdContg", _ENVELOPE, _INVALID
    TOO_LARGE = "EGEN0085", "the message is too large", "Catalogue, sizes", _INVALID
    SYSTEM_SEGMENT_TOO_LARGE = "EGEN0086", "SISMSG is too large", "Catalogue, sizes", _INVALID
    SENDER_MISMATCH = "EGEN0153", "the sender is not the institution in the body", _ENVELOPE, "PERMISSION_DENIED"
    NOT_SERVED = "EGEN0154", "the message is in the catalogue, but Lastro does not serve it", "Lastro", "UNIMPLEMENTED"
    WRONG_DAY = "EGEN1010", "the movement date is not the business day", _LAYOUT
    DAY_IN_THE_PAST = "EGEN9001", "the business day cannot move back", "Lastro"
    NOT_A_BUSINESS_DAY = "EGEN9002", "the date is not a business day", "Lastro", _INVALID
    DAY_TOO_FAR = "EGEN9003", "the business day moves at most ten years at a time", "Lastro", _INVALID
    UNKNOWN_TRACE = "EGEN9004", "the console holds no trace of this NUOp", "Lastro", "NOT_FOUND"
    UNKNOWN_FILE = "EGEN9005", "the participant has no file of this name", "Lastro", "NOT_FOUND"
    UNKNOWN_ORIGINAL = "EGEN9006", "the participant was sent no such message", _COPY, "NOT_FOUND"
    WRONG_CERTIFICATE = "EGEN9007", "the caller's certificate does not allow this", "Lastro", "PERMISSION_DENIED"
    FOREIGN_ORIGIN = "EGEN9008", "the Host or Origin header is not this machine's", "Lastro", "PERMISSION_DENIED"
    FAULTS_NOT_ALLOWED = "EGEN9009", "faults are off; start Lastro with --allow-faults", "Lastro"
    TOO_MANY_FAULTS = "EGEN9010", "too many faults are in force", "Lastro"
    UNKNOWN_FAULT = "EGEN9011", "no fault has had this number", "Lastro", "NOT_FOUND"
    ANSWER_PRUNED = (
        "EGEN9030",
        "the request was answered before, and its answer has been pruned",
        "Lastro",
        "ALREADY_EXISTS",
    )
    WORLD_REFUSED = "EGEN9012", "the world has a mistake, or a change that cannot be applied safely", "Lastro", _INVALID


_LISTED_IN_CAMBIO = "CodMotvVinc IndrActe SitIncorpcCAM TpEvtCAM TpIncorpcCAM TpOpCAM TpPessoaCli"
OFFICIAL = {
    Fault.BAD_CONTENT: exact(
        "EGEN0023",
        **dict.fromkeys(_LISTED_IN_CAMBIO.split(), "ECAM0510"),
        **dict.fromkeys(("TaxCam", "VlrEftTot", "VlrME", "VlrMN"), "ECAM0520"),  # they can only be negative
        **dict.fromkeys(("VlrFinanc", "VlrFinancRet"), "ESEL0022"),
        CodISIN="ESEL0202",
        CodMoedaISO="ECAM0107",
        CodMoedaISOPos="ECAM0107",
        CodOpSEL="ESEL0243",
        IdentdTitSEL="ESEL0002",
        NivelPref="ESEL0019",
        NumOpSEL="ESEL0009",
        PU="ESEL0102",
        PURet="ESEL0015",
        QtdTit="ESEL0013",
        TpCompr="ESEL0096",
        TpDeb_Cred="ESEL0091",
        TpLei="ESEL0095",
        TpLim="ESEL0109",
        TpLiquidRDE="ECAM7069",
        TpRet="EGEN0028",
        TpRetCompr="ESEL0097",
        TpTransfLDL="ESEL0103",
        TpTransm="EGEN0033",
    ),
    Fault.ANSWER_PRUNED: nearest("EGEN0011"),
    Fault.UNKNOWN_ORIGINAL: exact("EGEN0024", NUOpOr="EGEN0026", NumCtrlSistOr="EGEN0027"),
}
