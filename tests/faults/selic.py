"""Selic's stories in the fault run, and the statements that must bear them out."""

import re
from collections import Counter
from datetime import date
from decimal import Decimal

from lastro import Seals
from lastro_market import calendar
from lastro_rsfn.security import header
from tests.faults.cluster import FIRST_DAY
from tests.support.messages import Message, accepted

BANKS = {"11111111": "111100001", "22222222": "222200001"}  # with their accounts in Selic
BOND, MATURITY = "950199", "2099-01-01"

_COUPON, _COUPON_DAY, _LAST_DAY = Decimal("48.80885"), "2027-01-04", "2098-12-30"
_WINNER, _ISSUER = "11111111", "000100001"


class SelicStories:
    """Every operation but an auction's is between the same two accounts."""

    def __init__(self, send, today, numbers, note_moved):
        self._send, self._today, self._numbers, self._note_moved = send, today, numbers, note_moved
        self._over_the_coupon, self._passed_on = {}, []

    def tell_one(self, random):
        with_repos = self._repo if self._today() < _COUPON_DAY else self._pass_on
        stories = self._sale, with_repos, self._free_transfer, self._auction, self._query
        random.choices(stories, (3, 3, 1, 1, 1))[0](random)

    def _sale(self, random):
        self._move(random, "SEL1052", lambda quantity: {"DtOp": self._today(), "PU": 900, "VlrFinanc": 900 * quantity})

    def _free_transfer(self, random):
        self._move(random, "SEL1063", lambda quantity: {"TpTransf": "01"})

    def _repo(self, random):
        def terms(quantity):
            leg = {"TpCompr": "01", "DtOpRet": _LAST_DAY, "PURet": 901}
            return leg | {"DtOp": self._today(), "PU": 900, "VlrFinanc": 900 * quantity}

        trade, settled = self._move(random, "SEL1054", terms)
        if settled and settled["DtMovto"] < _COUPON_DAY:
            self._over_the_coupon[settled["NumOpSELRet"]] = trade

    def _pass_on(self, random):
        """One unit's coupon at a time, and often more of them than the repo has."""
        if self._over_the_coupon:
            number, trade = random.choice([*self._over_the_coupon.items()])
            terms = {"TpRepFinanc": "01", "NumOpSELOr": number, "QtdTit": 1, "PU": _COUPON, "VlrFinanc": "48.80"}
            if self._both(random, "SEL1066", trade | terms):
                self._passed_on.append(number)

    def _auction(self, random):
        """An intraday repo of the demo world's award, and its return."""
        day = self._today()
        trade = {"IdentdTitSEL": "100000", "DtVenc": MATURITY, "PU": 900, "QtdTit": 1, "VlrFinanc": 900}
        won = {"TpLei": "02", "NumOpSEL": next(self._numbers), "NumOpSELOr": 1, "DtOpRet": day, "PURet": 900}
        if (reply := self._send("SEL1007", _WINNER, TpDeb_Cred="C", **trade | won)) and "NumOpSELRet" in reply:
            back = {"TpRetCompr": "01", "NumOpSEL": reply["NumOpSELRet"], "DtOp": day, "DtOpOr": day}
            self._send("SEL1056", _WINNER, TpDeb_Cred="D", CtCed=BANKS[_WINNER], CtCes=_ISSUER, **trade | back)

    def _query(self, random):
        bank = random.choice([*BANKS])
        self._send("STR0001", bank, DtRef=self._today())
        self._send("STR0014", bank, TpRet="X")

    def _move(self, random, code, terms):
        (sold, bought), quantity = random.sample([*BANKS.values()], 2), random.randint(1, 10)
        trade = {"CtCed": sold, "CtCes": bought, "IdentdTitSEL": BOND, "DtVenc": MATURITY, "QtdTit": quantity}
        if settled := self._both(random, code, trade | terms(quantity)):
            self._note_moved(sold, bought, quantity)
        return trade, settled

    def _both(self, random, code, fields):
        """The reply to the command that settled the operation, if one did."""
        owners, number = {account: bank for bank, account in BANKS.items()}, next(self._numbers)
        for account, side in random.sample([(fields["CtCed"], "D"), (fields["CtCes"], "C")], 2):
            reply = self._send(code, owners[account], NumOpSEL=number, TpDeb_Cred=side, **fields)
            if reply and reply["SitOpSEL"] == "ATU":
                return reply
        return None

    def check(self, system, replies):
        """Each statement adds up, each day's ends on its balance, and each payment is in them once."""
        assert Counter(self._passed_on) <= Counter({n: one["QtdTit"] for n, one in self._over_the_coupon.items()})
        for sender, reply in replies:
            if reply.code == "STR0014R1":
                _lines_of(system, sender, reply)
        for bank in BANKS:
            day, listed = FIRST_DAY, Counter()
            while day <= system.today:
                statement = accepted(system.send("STR0014", bank, TpRet="X", DtMovto=day))
                assert statement["SldFinl"] == accepted(system.send("STR0013", bank, DtMovto=day))["SldRB_CL"]
                listed.update(line["NumCtrlSTROr"] for line in _lines_of(system, bank, statement))
                day = str(calendar.next_business_day(date.fromisoformat(day)))
            paid = {reply["NumCtrlSTR"] for sender, reply in replies if sender == bank and "NumCtrlSTR" in reply}
            assert {listed[number] for number in paid} <= {1}


def _lines_of(system, bank, reply):
    file = system.http(f"/rsfn/files/{bank}/{reply['IdentdArq']}")[1]
    text = Seals(system.folder / "rsfn").unseal(file).xml if header.begins(file) else file.decode("utf-16-be")
    lines = Message(re.sub(r"^<\?xml.*?\?>", "", text)).all("Lanc")
    moved = sum(line.number("VlrLanc") * (1 if line["TpDeb_Cred"] == "C" else -1) for line in lines)
    assert reply.number("SldInial") + moved == reply.number("SldFinl")
    return lines
