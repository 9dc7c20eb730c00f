"""The word that a deal, a draft or an offer of an incorporation waits for. It is always yes, with nothing changed."""

from datetime import date

from lastro.answers.answer import Answer
from lastro.api.contracts.v1 import deal_pb2
from lastro.api.contracts.v1.deal_pb2 import Deal
from lastro.api.contracts.v1.waiting_pb2 import ListWaitingResponse, Waiting
from lastro_market.tax_ids import cnpj_base
from lastro_rsfn.layout import Fields

SETTLEMENT = "CAM0016"
_REACTIVATION = "CAM0005"
# By what was drafted: the confirmation, its tag for the draft's number, and the draft's message.
_DRAFTS = {
    "terms": ("CAM0023", "NumSeqEdic", "CAM0022"),
    "amendment": ("CAM0026", "NumSeqEdicOr", "CAM0025"),
    "cancellation": ("CAM0032", "NumSeqEdicOr", "CAM0031"),
}
_BLIND_TERMS = {
    "CodMoedaISO": "currency",
    "VlrME": "amount",
    "TaxCam": "rate",
    "VlrMN": "amount_brl",
    "DtEntrMN": "reais_on",
    "DtEntrME": "currency_on",
    "DtLiquid": "settles_on",
}


def answers(listed: ListWaitingResponse) -> list[Answer]:
    return [_answer(one, date.fromisoformat(listed.date)) for one in listed.waiting]


def _answer(waiting: Waiting, today: date) -> Answer:
    sender, deal, since = waiting.participant, waiting.deal, ""
    if waiting.HasField("draft"):
        draft = waiting.draft
        code, tag, drafted = _DRAFTS[draft.WhichOneof("proposal") or ""]
        fields: Fields = {"CNPJBaseCortr": draft.broker, tag: draft.number}
        about, causes = [("NumSeqEdic", draft.number)], [drafted]
    elif waiting.HasField("incorporation"):
        code, fields = "CAM0040", {"NumSeqIncorpc": waiting.incorporation.number, "IndrActe": "S"}
        about, causes = [("NumSeqIncorpc", waiting.incorporation.number)], ["CAM0039"]
    else:
        code, fields, causes = _about_a_deal(deal, sender)
        legs = [deal.number] if code == SETTLEMENT else [deal.number, deal.other_leg]
        about = [("RegOpCaml", number) for number in legs if number]
        holds_both = deal.buyer.bank == deal.seller.bank  # after an incorporation, and then it settles twice
        since = deal.buyer.settled_on if holds_both else deal.waiting_since
    return Answer(code=code, sender=sender, day=today, fields=fields, about=about, since=since, causes=causes)


def _about_a_deal(deal: Deal, sender: str) -> tuple[str, Fields, list[str]]:
    number: Fields = {"RegOpCaml": deal.number}
    if deal.state == deal_pb2.DEAL_STATE_CONTRACTED:
        return SETTLEMENT, number, ["CAM0009", "CAM0012", "CAM0013"]
    if deal.state == deal_pb2.DEAL_STATE_AWAITING_CLEARING:
        return "CAM0008", number | {"IndrActe": "S"}, ["CAM0007"]
    if deal.HasField("screen"):
        return "CAM0054", _blind_confirmation(deal, sender), ["CAM0053", _REACTIVATION]
    if deal.other_leg:
        return "CAM0014", number | {"RegOpCaml2": deal.other_leg}, ["CAM0013", _REACTIVATION]
    if deal.clearing_cnpj:
        return "CAM0007", number, ["CAM0006", _REACTIVATION]
    return "CAM0010", number, ["CAM0009", _REACTIVATION]


def _blind_confirmation(deal: Deal, bank: str) -> Fields:
    side, party = ("C", deal.buyer) if deal.buyer.bank == bank else ("V", deal.seller)
    own = {"CNPJBaseCamr": cnpj_base(deal.clearing_cnpj), "ChACAM": deal.screen.key, "CNPJIF": party.cnpj}
    return own | {"TpOpCAM": side} | {tag: getattr(deal.terms, name) for tag, name in _BLIND_TERMS.items()}
