"""The messages that Lastro serves: their names, who sends them, and their layouts."""

from dataclasses import dataclass
from functools import cache

from lastro_market.discovery import modules_of
from lastro_market.participants import CENTRAL_BANK, SELIC, Role
from lastro_rsfn.layout import Layout


@dataclass(frozen=True, slots=True)
class Served:
    """A request."""

    code: str
    name: str
    senders: tuple[Role, ...]  # a sender needs one of these roles; empty lets any participant send
    institution: str  # the tag that must hold the sender's ISPB
    recipients: tuple[str, ...] = (CENTRAL_BANK,)
    addressee: str = ""  # a tag that must hold the recipient's ISPB
    to_clearing_house: bool = False  # whether the world's clearing houses are recipients too

    @property
    def layout(self) -> Layout:
        return layouts()[self.code]

    @property
    def sent_by(self) -> str:
        return ", ".join(self.senders) or "any participant"

    @property
    def sent_to(self) -> str:
        return " or ".join([*self.recipients, *(["a clearing house"] if self.to_clearing_house else [])])

    @property
    def replies(self) -> list[str]:
        return [code for ending in ("R1", "R2", "R3") if (code := self.code + ending) in layouts()]


_IN_SELIC = (Role.SELIC, Role.CLEARING_HOUSE, Role.TREASURY, Role.CENTRAL_BANK)


def _bank(code: str, name: str) -> Served:
    return Served(code, name, (Role.FX_BANK,), "CNPJBaseIF")


def _broker(code: str, name: str) -> Served:
    return Served(code, name, (Role.FX_BROKER,), "CNPJBaseCortr")


def _general(code: str, name: str, institution: str = "ISPBEmissor") -> Served:
    return Served(code, name, (), institution, (SELIC, CENTRAL_BANK), "ISPBDestinatario", to_clearing_house=True)


def _collateral(code: str, name: str) -> Served:
    return Served(code, name, (Role.SELIC,), "ISPBIF", (), "ISPBLDL", to_clearing_house=True)


def _selic(code: str, name: str, senders: tuple[Role, ...] = _IN_SELIC) -> Served:
    return Served(code, name, senders, "ISPBIF", (SELIC, CENTRAL_BANK))


_REQUESTS = (
    _bank("CAM0005", "reactivation of an interbank deal"),
    _bank("CAM0006", "interbank deal through a clearing house"),
    _bank("CAM0007", "confirmation of a deal through a clearing house"),
    Served("CAM0008", "clearing house's answer to a deal", (Role.CLEARING_HOUSE,), "CNPJBaseCamr"),
    _bank("CAM0009", "direct interbank deal"),
    _bank("CAM0010", "confirmation of a direct deal"),
    _bank("CAM0012", "arbitrage with a partner abroad or with itself"),
    _bank("CAM0013", "arbitrage with a bank in Brazil"),
    _bank("CAM0014", "confirmation of an arbitrage"),
    _bank("CAM0016", "settlement of an interbank deal"),
    _bank("CAM0021", "FX contract"),
    _broker("CAM0022", "draft of a contract"),
    _bank("CAM0023", "confirmation of a drafted contract"),
    _bank("CAM0024", "amendment"),
    _broker("CAM0025", "draft of an amendment"),
    _bank("CAM0026", "confirmation of a drafted amendment"),
    _bank("CAM0027", "settlement of a contract"),
    _bank("CAM0028", "write-off"),
    _bank("CAM0029", "restoration of a write-off"),
    _bank("CAM0030", "cancellation"),
    _broker("CAM0031", "draft of a cancellation"),
    _bank("CAM0032", "confirmation of a drafted cancellation"),
    _bank("CAM0033", "link between contracts"),
    _bank("CAM0034", "annulment of a contract or an event"),
    _broker("CAM0035", "request for a bank's clauses"),
    _bank("CAM0036", "clauses for a broker"),
    _bank("CAM0037", "centralising branch"),
    _bank("CAM0039", "offer of an incorporation"),
    _bank("CAM0040", "answer to an incorporation"),
    _bank("CAM0042", "query of open contracts"),
    _bank("CAM0043", "query of a day's events"),
    _bank("CAM0044", "query of an interbank deal"),
    _bank("CAM0045", "bank's query of a contract's events"),
    _broker("CAM0046", "broker's query of a contract's events"),
    _bank("CAM0047", "query of incorporations"),
    _bank("CAM0048", "query of an incorporation's contracts"),
    _bank("CAM0049", "query of a contract's incorporations"),
    _bank("CAM0050", "query of the FX position"),
    _bank("CAM0051", "payment instruction"),
    _bank("CAM0052", "query of payment instructions"),
    Served("CAM0053", "clearing house's deal on a blind screen", (Role.CLEARING_HOUSE,), "CNPJBaseCamr"),
    _bank("CAM0054", "confirmation of a deal on a blind screen"),
    Served("CAM0056", "query of a day's interbank deals", (Role.FX_BANK, Role.CLEARING_HOUSE), "CNPJBaseIF_Camr"),
    Served("CAM0057", "query of an exporter's performance", (Role.FX_BANK, Role.FX_BROKER), "CNPJBaseIF"),
    _general("GEN0001", "echo"),
    _general("GEN0003", "query of the last message"),
    _general("GEN0006", "activation of a certificate", "ISPBIF"),
    _general("GEN0008", "query of a certificate", "ISPBIF"),
    _general("GEN0012", "request for a copy of a message", "ISPBIF"),
    _collateral("LDL1002", "offer of bonds as collateral"),
    _collateral("LDL1003", "deposit of collateral"),
    _collateral("LDL1006", "withdrawal of collateral"),
    _selic("SEL1007", "settlement of an auction"),
    _selic("SEL1023", "transfer to or from a clearing house"),
    _selic("SEL1024", "rediscount"),
    _selic("SEL1026", "repayment of a rediscount"),
    _selic("SEL1031", "migration of a repo's return to Selic", (Role.CLEARING_HOUSE,)),
    _selic("SEL1032", "migration of a repo's return to a clearing house", (Role.CLEARING_HOUSE,)),
    _selic("SEL1052", "outright sale"),
    _selic("SEL1054", "repo"),
    _selic("SEL1056", "return of a repo"),
    _selic("SEL1063", "transfer free of payment"),
    _selic("SEL1066", "passing on of a coupon"),
    _selic("SEL1080", "query of an operation"),
    _selic("SEL1081", "query of a holding"),
    _selic("SEL1095", "change of a settlement limit"),
    _selic("SEL1096", "query of settlement limits"),
    _selic("SEL1400", "cancellation of a command"),
    Served("STR0001", "query of the hours", (), "ISPBIF"),
    Served("STR0013", "query of the reserves", (*_IN_SELIC, Role.FX_BANK), "ISPBIF_LDL"),
    Served("STR0014", "statement of the reserves", (*_IN_SELIC, Role.FX_BANK), "ISPBIF_LDL"),
)
REQUESTS = {request.code: request for request in _REQUESTS}

# What Lastro sends under a code of its own.
NOTICES = {
    "CAM0041": "outcome of an incorporation",
    "CAM0055": "interbank deal that lapsed",
    "GEN0004": "error of transmission",
    "GEN0007": "certificate that another participant activated",
    "GEN0021": "change of a system's hours",
    "SEL1099": "payment for a non-settling participant",
    "SEL1611": "operation entered by the counterparty or made by Selic",
    "SEL1612": "proposal that won an auction",
    "SEL1614": "missed return or repayment",
    "SEL1620": "pre-registered repo that settled",
    "STR0015": "close of the STR",
    "STR0016": "reserves at the close of the STR",
    "STR0017": "opening of the STR",
}


@cache
def layouts() -> dict[str, Layout]:
    """The layout of every request, reply and notice, by code."""
    declared = (one for module in modules_of("lastro_rsfn.layouts") for one in vars(module).values())
    return dict(sorted({one.code: one for one in declared if isinstance(one, Layout)}.items()))


def names() -> dict[str, str]:
    """What each message is, by code: the requests, their replies and the notices."""
    endings = {"R1": "reply", "R2": "copy to the other party", "R3": "copy to the clearing house", "E": "refusal"}
    named = {request.code: request.name for request in _REQUESTS} | NOTICES
    for request in _REQUESTS:
        named |= {code: f"{request.name}: {endings[code[7:]]}" for code in (*request.replies, f"{request.code}E")}
    return dict(sorted(named.items()))
