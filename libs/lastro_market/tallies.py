"""What two services must agree on in an audit."""

# The subjects of tallies. The first service named states each as positive.
EFFECTS = "effects of a message"  # the service that carried it out, and the gateway
POSITION = "position"  # contracts and position
RDE_USE = "RDE reservation"  # contracts and rde
COLLATERAL = "collateral"  # selic and guarantees
STR_NOTICES = "notices of the STR"  # selic and the gateway


def came_by_message(request_id: str) -> bool:
    return request_id.startswith(("MES01/", "SPB01/", "dialect/"))
