"""The wire codes of Selic's enums and notices."""

from lastro.api.selic.v1 import collateral_pb2, limits_pb2
from lastro.api.selic.v1 import operation_pb2 as pb
from lastro_market.selic import State

SIDES = {"D": pb.SIDE_SELLER, "C": pb.SIDE_BUYER}
PRIORITIES = {"B": pb.PRIORITY_B, "C": pb.PRIORITY_C, "D": pb.PRIORITY_D}
STATES = {state.value: pb.State.Value(f"STATE_{state.name}") for state in State}
REPO_TYPES = {"01": pb.REPO_TYPE_FIXED_PRICE, "03": pb.REPO_TYPE_FREE_MOVEMENT, "05": pb.REPO_TYPE_RETURN_IN_CLEARING}
MIGRATED_REPOS = {"1054": pb.REPO_TYPE_FIXED_PRICE, "1044": pb.REPO_TYPE_FREE_MOVEMENT}
AUCTION_TYPES = {"01": pb.AUCTION_TYPE_TREASURY, "02": pb.AUCTION_TYPE_CENTRAL_BANK}
LIMIT_SCOPES = {"01": limits_pb2.LIMIT_SCOPE_STANDING, "02": limits_pb2.LIMIT_SCOPE_TODAY}
LIMIT_DIRECTIONS = {"C": limits_pb2.LIMIT_DIRECTION_RAISE, "D": limits_pb2.LIMIT_DIRECTION_LOWER}

# CodOpSEL of what has no operation of its own to take a code from.
INCOME_CODES = {
    collateral_pb2.INCOME_KIND_COUPON: "1060",
    collateral_pb2.INCOME_KIND_AMORTISATION: "1010",
    collateral_pb2.INCOME_KIND_REDEMPTION: "1012",
}
RETURN_CODE, REPAYMENT_CODE = "1056", "1026"

# CodMsgOr in a statement, by the last two digits of the operation's code.
MESSAGES = {"02": "SEL1007", "05": "SEL1007", "43": "SEL1023", "44": "SEL1054"}
MESSAGES |= {ending: f"SEL10{ending}" for ending in ("24", "26", "52", "54", "56", "66")}
INCOME_MESSAGE, OPENING_MESSAGE = "SEL1611", "STR0004"

# TpInfEvtSEL.
PROCESSED_BY_SELIC, ENTERED_BY_COUNTERPARTY = "01", "02"

# TpMovtcFinanc.
FOR_AN_OPERATION, FOR_INCOME = "01", "02"
