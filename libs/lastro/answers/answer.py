"""An answer, and its document."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from lastro.calling.values import Value
from lastro.calling.writing import enveloped, usual_fields
from lastro_rsfn import catalogue, envelope
from lastro_rsfn.served import REQUESTS

Subject = tuple[str, int]  # a tag and its value, such as ("NumOpSEL", 150000)


@dataclass(frozen=True, slots=True, kw_only=True)
class Answer:
    code: str
    sender: str
    day: date
    fields: Mapping[str, Value]  # but for the control number, the sender and the day
    about: Sequence[Subject]  # the first is its own
    since: str = ""  # tells apart two waits of one subject for the same message
    causes: Sequence[str]  # the codes of the messages that can make it awaited
    cause: str = ""  # the gateway's key for that message, where the service keeps it
    in_flow: bool = False  # one of the three commands that a clearing house gives in a flow

    @property
    def name(self) -> str:
        """The same for as long as the same thing waits. It fits a control number."""
        identity = self.code, self.sender, str(self.day), self.about[0], self.fields.get("TpDeb_Cred"), self.since
        return f"AUTO{hashlib.blake2b(repr((identity, self.cause)).encode(), digest_size=8).hexdigest().upper()}"

    @property
    def moves_reserves(self) -> bool:
        return bool(self.fields.get("VlrFinanc"))

    @property
    def domain(self) -> str:
        return catalogue.domains(self.code)[0]

    def nuop(self, serial: int) -> str:
        return envelope.nuop(self.sender, self.day, serial, self.domain)

    def document(self, nuop: str, control: str) -> str:
        request = REQUESTS[self.code]
        to = request.recipients[0]
        fields = {**usual_fields(request, self.sender, to, control, self.day), **self.fields}
        return enveloped(request.layout, (self.sender, to, self.domain, nuop), fields, None)
