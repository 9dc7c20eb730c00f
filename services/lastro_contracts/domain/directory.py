"""What banks keep on file: payment instructions (Câmbio manual I.2) and the centralising branch (CAM0037)."""

from dataclasses import dataclass
from typing import Annotated

from lastro_contracts.domain import checks
from lastro_market.errors.cambio import Reason
from lastro_market.formats import Country, Ispb, LongName, official
from lastro_market.refusal import Refusal, refuse_any

Swift = Annotated[str, official.CodSwift]


@dataclass(frozen=True, slots=True, kw_only=True)
class AccountAbroad:
    swift: Swift
    correspondent: LongName
    correspondent_swift: Swift
    city: Annotated[str, official.CidEnd]
    country: Country
    number: Annotated[str, official.CtCorresp]
    iban: Annotated[str, official.CodIBAN] | None = None
    intermediary: LongName | None = None
    intermediary_swift: Swift | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class AccountInBrazil:
    reference: Annotated[str, official.NumSeqCAM]
    ispb: Ispb
    branch: Annotated[str, official.Agencia]
    number: Annotated[str, official.CtBancaria]


@dataclass(frozen=True, slots=True, kw_only=True)
class PaymentInstruction:
    bank: str
    number: int
    currency: str
    account: AccountAbroad | AccountInBrazil


@dataclass(frozen=True, slots=True)
class CentralBranch:
    bank: str
    cnpj: str


def maintain(current: CentralBranch | None, named: CentralBranch, *, remove: bool) -> CentralBranch | None:
    """The bank's centralising branch after the request. It has one at most."""
    refuse_any(checks.own_branch(named.bank, named.cnpj, "cnpj"))
    if remove and named != current:
        raise Refusal(Reason.NOT_THE_CENTRAL_BRANCH, field="cnpj")
    return None if remove else named
