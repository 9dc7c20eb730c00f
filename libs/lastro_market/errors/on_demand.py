"""The refusal that a fault on demand makes. On the wire it has the code that the fault chose."""

from lastro_market.refusal import Rule


class OnDemandReason(Rule):
    CHOSEN_REFUSAL = "EGEN9045", "a fault on demand refuses the message", "Lastro"
