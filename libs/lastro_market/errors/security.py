"""Faults of the security header, of certificates and of queues. All the codes are the official ones."""

from lastro_market.refusal import Rule

_HEADER = "Security manual 5.5.1"
_ACTIVATION = "Catalogue, GEN0006"


class Security(Rule):
    NOT_THE_QUEUES_OWNER = "EGEN0007", "the sender is not the queue's owner", "Catalogue, envelope"
    NOT_UTF16BE = "EGEN0034", "a sealed message is not in UTF-16BE", "Catalogue, encoding"
    ZERO_CERTIFICATE = "EGEN1004", "the certificate to activate is given as zeros", _ACTIVATION
    NONE_ACTIVE = "EGEN1011", "the participant has no active certificate", "Catalogue, GEN0008"
    ACTIVATING_LAPSED = "EGEN1016", "the certificate to activate has lapsed", _ACTIVATION
    ACTIVATING_UNKNOWN = "EGEN1017", "the participant has no such certificate", _ACTIVATION
    ACTIVATING_EARLY = "EGEN1018", "the certificate to activate is not valid yet", _ACTIVATION
    HEADER_SIZE = "EGEN9901", "there is no security header of 588 bytes", _HEADER
    VERSION = "EGEN9902", "the security header's version is wrong", _HEADER
    RECIPIENT_KEY = "EGEN9903", "the recipient's kind of key is wrong", _HEADER
    CIPHER = "EGEN9904", "the cipher is not this version's", _HEADER
    SENDER_KEY = "EGEN9905", "the sender's kind of key is wrong", _HEADER
    HASH = "EGEN9906", "the hash is wrong", _HEADER
    RECIPIENT_AUTHORITY = "EGEN9907", "the authority of the recipient's certificate is wrong", _HEADER
    RECIPIENT_SERIAL = "EGEN9908", "the serial is not that of the recipient's certificate", _HEADER
    SENDER_AUTHORITY = "EGEN9909", "the authority of the sender's certificate is wrong", _HEADER
    SENDER_SERIAL = "EGEN9910", "no known certificate has the sender's serial", _HEADER
    SIGNATURE = "EGEN9911", "the signature does not match the message", _HEADER
    NOT_THE_SENDERS = "EGEN9912", "the certificate that signed is not the sender's", _HEADER
    SESSION_KEY = "EGEN9913", "the session key does not open", _HEADER
    DECRYPTION = "EGEN9914", "the body does not decrypt", _HEADER
    BLOCK_SIZE = "EGEN9915", "the body's length is not a multiple of 8 bytes", _HEADER
    NOT_ACTIVE = "EGEN9916", "the certificate is not the active one", _HEADER
    LAPSED = "EGEN9917", "the certificate has lapsed", _HEADER
    OTHER = "EGEN9918", "the security layer cannot take the message", _HEADER
    TREATMENT = "EGEN9919", "the special treatment is unknown, or not for this message", _HEADER
    NOT_THE_ONE_TO_ACTIVATE = "EGEN9920", "a GEN0006 is not signed with the certificate that it activates", _HEADER
