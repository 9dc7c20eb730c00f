"""The wire codes of the FX enums."""

from lastro.api.contracts.v1 import contract_pb2, incorporations_pb2
from lastro.api.fx.v1 import fx_pb2
from lastro.api.position.v1 import performance_pb2

SIDES = {"C": fx_pb2.SIDE_PURCHASE, "V": fx_pb2.SIDE_SALE}
PERSON_KINDS = {"F": contract_pb2.PERSON_KIND_INDIVIDUAL, "J": contract_pb2.PERSON_KIND_COMPANY}
RDE_SETTLEMENT_TYPES = {
    "1": fx_pb2.RDE_SETTLEMENT_TYPE_AUTHORISATION,
    "2": fx_pb2.RDE_SETTLEMENT_TYPE_SELECTION,
    "3": fx_pb2.RDE_SETTLEMENT_TYPE_EVENT,
}
LINK_REASONS = {
    "1": contract_pb2.LINK_REASON_CREDIT_CONVERSION,
    "2": contract_pb2.LINK_REASON_ERROR,
    "3": contract_pb2.LINK_REASON_DUPLICATE,
    "4": contract_pb2.LINK_REASON_REFUND,
    "5": contract_pb2.LINK_REASON_CREDIT_MODALITY,
}
REGISTERED, COMPLETE, NO_DATA, INCOMPLETE, IN_A_FILE = "12356"  # SitCons (Câmbio manual II.9)
BY_MONTH_OF_CONTRACTING = {"C": True, "E": False}  # TpDesemphCaml
CONTRACT_TYPES = {
    "1": performance_pb2.CONTRACT_TYPE_EXPORT,
    "2": performance_pb2.CONTRACT_TYPE_IMPORT,
    "3": performance_pb2.CONTRACT_TYPE_TRANSFER_FROM_ABROAD,
    "4": performance_pb2.CONTRACT_TYPE_TRANSFER_TO_ABROAD,
}
FORWARD = {"P": False, "F": True}  # TpLiquidCAM
BY_CAM_MESSAGE = "C"  # TpRegCAM. The other, A, is for what came in the monthly file, which Lastro does not take

# The official dictionary of domains is not at hand, so the values from here on are Lastro's own.
EVENT_KINDS = {
    "1": fx_pb2.EVENT_KIND_CONTRACT,
    "2": fx_pb2.EVENT_KIND_AMENDMENT,
    "3": fx_pb2.EVENT_KIND_SETTLEMENT,
    "4": fx_pb2.EVENT_KIND_CANCELLATION,
    "5": fx_pb2.EVENT_KIND_WRITE_OFF,
    "6": fx_pb2.EVENT_KIND_RESTORATION,
    "7": fx_pb2.EVENT_KIND_LINK,
    "8": fx_pb2.EVENT_KIND_ANNULMENT,
    "9": fx_pb2.EVENT_KIND_AUTOMATIC_AMENDMENT,
    "10": fx_pb2.EVENT_KIND_AUTOMATIC_SETTLEMENT,
}
INCORPORATION_SCOPES = {
    "T": incorporations_pb2.INCORPORATION_SCOPE_ALL,
    "P": incorporations_pb2.INCORPORATION_SCOPE_LISTED,
}
INCORPORATION_STATES = {
    "A": incorporations_pb2.INCORPORATION_STATE_ACCEPTED,
    "R": incorporations_pb2.INCORPORATION_STATE_REJECTED,
}
FOREIGN_PERSON = "E"  # TpPessoaCli, in a query's reply
REMOVAL = "E"  # TpManut
