"""The same business as RSFN messages, for the gateway."""

import itertools
import secrets
from datetime import date
from typing import Any

from lastro.api.contracts.v1.contracts_pb2 import RegisterContractRequest
from lastro.api.fx.v1 import fx_pb2
from lastro.api.liquidation.v1.liquidation_pb2 import SettleContractRequest
from lastro.bench.system import System
from lastro.bench.transports import Failed
from lastro.bench.workloads.base import require
from lastro.bench.workloads.positions import WithPositions
from lastro.bench.workloads.settlements import Settlements
from lastro_market.participants import CENTRAL_BANK
from lastro_market.refusal import Refusal
from lastro_rsfn import catalogue, codec, envelope, parsing
from lastro_rsfn.layout import Fields, Layout
from lastro_rsfn.layouts import cambio

_RDE_TYPES = {fx_pb2.RDE_SETTLEMENT_TYPE_SELECTION: "2", fx_pb2.RDE_SETTLEMENT_TYPE_EVENT: "3"}
_FAR_DAYS = range(date(2100, 1, 1).toordinal(), date.max.toordinal())


class Cam0021(WithPositions):
    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self.post = Post()

    def payload_of(self, request: RegisterContractRequest) -> bytes:
        return self.post.write(request, cambio.CAM0021, _contract_fields(request))

    def acknowledge(self, request: RegisterContractRequest, reply: bytes) -> None:
        fields = self.post.read(request, cambio.CAM0021R1, reply)
        require(fields["CodMoedaISOPos"] == request.terms.currency, "the position in another currency")
        self.registered(request, int(fields["RegOpCaml"]))


class Cam0027(Settlements):
    def __init__(self, system: System, seed: int) -> None:
        super().__init__(system, seed)
        self._post = Post()

    def payload_of(self, request: SettleContractRequest) -> bytes:
        return self._post.write(request, cambio.CAM0027, settlement_fields(request))

    def acknowledge(self, request: SettleContractRequest, reply: bytes) -> None:
        self.settled(request, int(self._post.read(request, cambio.CAM0027R1, reply)["NumSeqEvtCAMLiquid"]))


class Post:
    """A run's NUOps carry a far date of its own, so they are neither another run's nor any that a bank will use."""

    def __init__(self, recipient: str = CENTRAL_BANK, sender_tag: str = "CNPJBaseIF") -> None:
        self._recipient, self._sender_tag = recipient, sender_tag
        self._day, self._serials = date.fromordinal(secrets.choice(_FAR_DAYS)), itertools.count(1)

    def write(self, request: Any, layout: Layout, fields: Fields, sender: str = "") -> bytes:
        code, sender = layout.code, sender or request.bank
        own = {
            "CodMsg": code,
            "NumCtrlIF": _control(request),
            self._sender_tag: sender,
            "DtMovto": request.business_day,
        }
        nuop = f"{sender}{self._day:%Y%m%d}{next(self._serials):07}"
        header = envelope.Header(sender, self._recipient, catalogue.domains(code)[0], nuop)
        return envelope.write(header, code, codec.write(layout, fields | own)).encode()

    def read(self, request: Any, layout: Layout, reply: bytes, sender: str = "") -> Fields:
        try:
            text = reply.decode(errors="replace")
            fields, faults = codec.read(envelope.read(parsing.parse(text), len(text)).body, layout)
        except Refusal:
            raise Failed(f"a wrong reply: not a {layout.code}") from None
        require(not faults, "a malformed value")
        answered = fields[self._sender_tag], fields["NumCtrlIF"]
        require(answered == (sender or request.bank, _control(request)), "another message's")
        return fields


def _contract_fields(request: RegisterContractRequest) -> Fields:
    terms, nature = request.terms, request.terms.nature
    fields: dict[str, Any] = {
        "CNPJIF": terms.bank_cnpj,
        "DtEvtCAM": terms.event_date,
        "RDE": terms.rde or None,
        "CodMoedaISO": terms.currency,
        "VlrME": terms.amount,
        "TaxCam": terms.rate,
        "VlrMN": terms.amount_brl,
        "TpOpCAM": "C" if terms.side == fx_pb2.SIDE_PURCHASE else "V",
        "CodFatoNatu": nature.fact,
        "CodCliNatu": nature.client,
        "IndrAvalNatu": "N",
        "CodPagdr_RecbdrExtrNatu": nature.foreign_party,
        "CodGrpNatu": nature.group,
        "CodFormaEntrMoeda": terms.delivery_form,
        "DtLimLiquid": terms.settle_by,
        "IndrLiquidAutmtc": "N",
    }
    if terms.broker_cnpj:
        fields["CNPJCortr"] = terms.broker_cnpj
    if terms.HasField("foreign_client"):
        client = terms.foreign_client
        named = {"IdentdPessoaCli": client.document, "NomCli": client.name}
        fields["CliSemCadRFB"] = named | {"CodPaisEmsIdentdPessoaCli": client.country}
    else:
        fields["CliComCadRFB"] = {"TpPessoaCli": "J", "CNPJ_CPFCli": terms.registered_client.tax_id}
    return fields


def settlement_fields(request: SettleContractRequest) -> Fields:
    settlement, payer, event = request.settlement, request.settlement.foreign_party, request.settlement.rde_event
    fields: dict[str, Any] = {
        "RegOpCaml": str(request.contract),
        "DtEvtCAM": settlement.event_date,
        "VlrME": settlement.amount,
        "CodPaisPagdr_RecbdrExtr": payer.country,
        "NomPagdr_RecbdrExtr": payer.name,
        "TpRelcVinc": payer.relationship,
        "TpLiquidRDE": _RDE_TYPES.get(settlement.rde_type),
    }
    if event.type:
        fields["EvtRDE"] = {"TpEvtRDE": event.type, "DtSeqEvtRDE": event.date, "VlrMoedaRDE": event.amount}
    return fields


def _control(request: Any) -> str:
    return str(request.request_id).replace("/", "")[-20:]
