"""Who may call what. Under mutual TLS a caller is the common name in its certificate; otherwise it is None."""

from collections.abc import Callable, Sequence
from typing import Any

from lastro.tls import OPERATOR, SERVICE
from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal
from lastro_runtime.rpc import Context

Guard = Callable[[str | None], None]
Owner = Callable[[Any], str]  # the ISPB whose own business a request asks about


def caller_of(context: Context) -> str | None:
    properties = context.auth_context()
    if b"ssl" not in properties.get("transport_security_type", ()):
        return None
    return next(iter(properties.get("x509_common_name", ())), b"").decode(errors="replace")


def anyone(caller: str | None) -> None:
    """Any certificate of the CA will do."""


def services_only(caller: str | None) -> None:
    _require(caller, SERVICE)


def operator_only(caller: str | None) -> None:
    _require(caller, OPERATOR)


def operator_or_services(caller: str | None) -> None:
    if caller != SERVICE:
        operator_only(caller)


def participants_only(caller: str | None) -> None:
    if caller in (SERVICE, OPERATOR, ""):
        raise Refusal(Fault.WRONG_CERTIFICATE, needed="a participant's")


def owner_only(caller: str | None, ispb: str) -> None:
    participants_only(caller)
    if caller not in (None, ispb):
        raise Refusal(Fault.WRONG_CERTIFICATE, needed="the owner's")


def asked_about(caller: str | None, ispbs: Sequence[str]) -> tuple[str, ...]:
    """The participants that a query covers, where none means all. A participant's certificate covers only itself."""
    if caller is None or caller == SERVICE:
        return tuple(ispbs)
    for ispb in ispbs or [caller]:
        owner_only(caller, ispb)
    return (caller,)


def _require(caller: str | None, holder: str) -> None:
    if caller not in (None, holder):
        raise Refusal(Fault.WRONG_CERTIFICATE, needed=f"{holder}.pem")
