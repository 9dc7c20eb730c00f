"""SEL messages as a bank's system writes them."""

import itertools
from decimal import Decimal

from lastro_market.participants import SELIC
from tests.support.messages import accepted
from tests.support.selic import FAR, PENNILESS, RICH, owner_of


def _amount(price, quantity):
    return f"{Decimal(price) * quantity:.2f}"


class Wire:
    def __init__(self, system):
        self.system = system
        self._numbers, self._rich, self._penniless = itertools.count(100_001), iter(RICH), iter(PENNILESS)

    def bank(self, penniless=False):
        """A bank that no other test has used."""
        return next(self._penniless if penniless else self._rich)

    def number(self):
        return str(next(self._numbers))

    def send(self, code, sender, **fields):
        return self.system.send(code, sender, to=SELIC, **fields)

    def trade(self, seller, buyer, quantity=1000, price="900", maturity=FAR, **more):
        fields = {"NumOpSEL": self.number(), "CtCed": seller, "CtCes": buyer, "IdentdTitSEL": "100000"}
        return (
            fields | {"DtVenc": maturity, "PU": price, "QtdTit": quantity, "VlrFinanc": _amount(price, quantity)} | more
        )

    def sale(self, *arguments, **more):
        return self.trade(*arguments, DtOp=self.system.today, **more)

    def repo(self, seller, buyer, returns, return_price="901", **more):
        fields = {"TpCompr": "01"} | self.sale(seller, buyer) | self.trade(seller, buyer, **more)
        return fields | {
            "DtOpRet": returns,
            "PURet": return_price,
            "VlrFinancRet": _amount(return_price, fields["QtdTit"]),
        }

    def command(self, code, side, fields, **more):
        """Send one side's command, from the owner of that side's account."""
        if code in ("SEL1024", "SEL1026"):
            control = f"RDC{self.number()}"
            more |= {"NumCtrlIFOr": control, "NumCtrlRDC": control.ljust(20, "-"), "IndrOpConvr_Recontr": "N"}
        else:
            more["TpDeb_Cred"] = side
        return self.send(code, owner_of(fields["CtCed" if side == "D" else "CtCes"]), **fields | more)

    def both(self, code, fields, **buyers):
        accepted(self.command(code, "D", fields))
        return accepted(self.command(code, "C", fields, **buyers))

    def cancel(self, sender, side, target):
        return self.send("SEL1400", sender, NumOpSEL=self.number(), NumOpSELOr=target, TpDeb_Cred=side)

    def operation(self, fields):
        return accepted(self.send("SEL1080", owner_of(fields["CtCes"]), NumOpSEL=fields["NumOpSEL"]))

    def holding(self, account, maturity=FAR, day=None):
        query = {"CtCstdia": account, "IdentdTitSEL": "100000", "DtVenc": maturity, "DtRef": day or self.system.today}
        return accepted(self.send("SEL1081", owner_of(account), **query)).number("QtdTit")

    def reserves(self, ispb, **query):
        return accepted(self.system.send("STR0013", ispb, **query)).number("SldRB_CL")
