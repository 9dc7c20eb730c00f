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
        fault.code or ("any R2, R3 or notice" if fault.unasked else "any message"),
        fault.sender and f"{'caused by' if fault.unasked else 'from'} {fault.sender}",
        fault.to and f"to {fault.to}",
        fault.nuop and f"with NUOp {fault.nuop}",
    ]
    if fault.kind == pb.KIND_REFUSE:
        how = [
            f"with {fault.error}",
            fault.tag and f"on {fault.tag}",
            "in a GEN0004" if fault.reply == "GEN0004" else "",
        ]
    else:
        wait = "by {:g} s" if fault.kind == pb.KIND_DELAY else "with {:g} s of silence"
        how = [wait.format(fault.wait_seconds) if fault.wait_seconds else ""]
    what = "" if fault.unasked or fault.kind == pb.KIND_REFUSE else "the reply to"
    return " ".join(filter(None, [name_of(fault), what, *chosen, *how]))


def line_of(fault: pb.Fault) -> str:
    """A fault's number, what it does and how much of it is left."""
    seconds = f"{max(0, fault.ends_at_ms / 1000 - time.time()):.0f} s"
    until = f"{counted(fault.times - fault.struck, 'time')} within {seconds}" if fault.times else f"for {seconds}"
    return f"Fault {fault.id}: {describe(fault)}, {until}."


def as_dict(fault: pb.Fault) -> dict[str, object]:
    return {field.name: getattr(fault, field.name) for field in fault.DESCRIPTOR.fields} | {"kind": name_of(fault)}
