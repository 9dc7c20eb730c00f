"""Puts the gateway's refusals into words."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lastro.api.gateway.v1.gateway_pb2 import Fault


def fault_in_words(fault: "Fault") -> str:
    """`CODE tag: words`. A fault may lack a tag, and the reason for a pending reply has no code."""
    return " ".join(filter(None, (fault.code, fault.tag and f"{fault.tag}:", fault.description)))
