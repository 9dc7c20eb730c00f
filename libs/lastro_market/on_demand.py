"""The faults on demand in words, the same in the gateway's log and on the command line."""

import time

from lastro.api.faults.v1 import faults_pb2 as pb
from lastro_market.wording import counted


def name_of(fault: pb.Fault) -> str:
    return pb.Kind.Name(fault.kind).removeprefix("KIND_").lower()


def describe(fault: pb.Fault) -> str:
    """What a fault does, in words."""
    if fault.kind == pb.KIND_DOWN:
        return f"{fault.service} is down"
    chosen = [
        fault.code or "any message",
        fault.sender and f"from {fault.sender}",
        fault.nuop and f"with NUOp {fault.nuop}",
    ]
    wait = "by {:g} s" if fault.kind == pb.KIND_DELAY else "with {:g} s of silence"
    words = [name_of(fault), "the reply to", *chosen, wait.format(fault.wait_seconds) if fault.wait_seconds else ""]
    return " ".join(filter(None, words))


def line_of(fault: pb.Fault) -> str:
    """A fault's number, what it does and how much of it is left."""
    seconds = f"{max(0, fault.ends_at_ms / 1000 - time.time()):.0f} s"
    until = f"{counted(fault.times - fault.struck, 'time')} within {seconds}" if fault.times else f"for {seconds}"
    return f"Fault {fault.id}: {describe(fault)}, {until}."


def as_dict(fault: pb.Fault) -> dict[str, object]:
    return {field.name: getattr(fault, field.name) for field in fault.DESCRIPTOR.fields} | {"kind": name_of(fault)}
