"""What a fault that refuses says of a message."""

from collections.abc import Iterator

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro_gateway.desk.outgoing.error_codes import Coded
from lastro_market.errors.on_demand import OnDemandReason
from lastro_rsfn.layout import Fields


def violation_by(fault: pb.Fault, fields: Fields) -> Coded:
    """The code goes on the first field with the fault's tag or, if the message has none, on the message."""
    rule = OnDemandReason.CHOSEN_REFUSAL
    path = next((path for path, name in _paths(fields) if fault.tag in (name, path)), "")
    return Coded(rule, path, f"{rule.meaning} (fault {fault.id})", fault.error)


def _paths(fields: Fields, prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in fields.items():
        repeats = isinstance(value, list)
        for index, one in enumerate(value if repeats else [value]):
            yield (path := f"{prefix}{name}[{index}]" if repeats else prefix + name), name
            if isinstance(one, dict):
                yield from _paths(one, f"{path}.")
