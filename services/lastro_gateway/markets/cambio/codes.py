"""The wire codes of the FX enums."""

from lastro.api.contracts.v1 import contract_pb2
from lastro.api.fx.v1 import fx_pb2

SIDES = {"C": fx_pb2.SIDE_PURCHASE, "V": fx_pb2.SIDE_SALE}
PERSON_KINDS = {"F": contract_pb2.PERSON_KIND_INDIVIDUAL, "J": contract_pb2.PERSON_KIND_COMPANY}
RDE_SETTLEMENT_TYPES = {
    "1": fx_pb2.RDE_SETTLEMENT_TYPE_AUTHORISATION,
    "2": fx_pb2.RDE_SETTLEMENT_TYPE_SELECTION,
    "3": fx_pb2.RDE_SETTLEMENT_TYPE_EVENT,
}
