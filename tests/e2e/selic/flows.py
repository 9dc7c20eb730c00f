"""The clearing house's flows, as SEL1023 manual 3.1 lists them."""

from tests.support.messages import accepted
from tests.support.selic import (
    EQUITY,
    ISSUER,
    REDISCOUNT,
    SETTLEMENT,
    owner_of,
)


class Flow:
    """Its operations and commands, numbered and associated as the manual lists them."""

    def __init__(self, wire, name, length, bank, guarantor, repo_price="900", settlement=SETTLEMENT):
        self.wire, today = wire, wire.system.today
        transfer = {"TpTransfLDL": "03"}
        intraday = {"TpCompr": "01", "DtOp": today, "DtOpRet": today, "PURet": repo_price}
        if name == "III":
            steps = [
                ("SEL1024", bank.own, REDISCOUNT, {"DtOpRet": today}, {"D": 2}),
                ("SEL1023", bank.deposit, bank.own, transfer, {"D": 3, "C": 1}),
                ("SEL1023", settlement, bank.deposit, transfer, {"D": 4, "C": 2}),
                ("SEL1023", EQUITY, settlement, transfer, {"D": 5, "C": 3}),
                ("SEL1054", guarantor.own, EQUITY, intraday, {"D": None, "C": 4}),
                ("SEL1026", REDISCOUNT, guarantor.own, length == 6 and self._owed_by(guarantor), {"C": 5}),
            ]
        else:
            steps = [
                ("SEL1007", ISSUER, bank.own, {"TpLei": "01", "NumOpSELOr": bank.n}, {"C": 2})
                if name == "I"
                else ("SEL1026", REDISCOUNT, bank.own, self._owed_by(bank), {"C": 2}),
                ("SEL1023", bank.own, bank.deposit, transfer, {"D": 1, "C": 3}),
                ("SEL1023", bank.deposit, settlement, transfer, {"D": 2, "C": 4}),
                ("SEL1023", settlement, EQUITY, transfer, {"D": 3, "C": 5}),
                ("SEL1054", EQUITY, guarantor.own, intraday, {"D": 4, "C": 6}),
                ("SEL1024", guarantor.own, REDISCOUNT, {"DtOpRet": today}, {"D": 5}),
            ]
        self.operations = [
            wire.trade(seller, buyer, price=repo_price if code == "SEL1054" else "900", **more)
            for code, seller, buyer, more, _ in steps[:length]
        ]
        numbers = {n: fields["NumOpSEL"] for n, fields in enumerate(self.operations, 1)}
        self.commands = [
            (code, side, fields | {"ChASEL": numbers.get(named)})
            for (code, *_, sides), fields in zip(steps, self.operations, strict=False)
            for side, named in sides.items()
        ]

    def _owed_by(self, bank):
        """Take an intraday rediscount, and return what its repayment must say."""
        today = self.wire.system.today
        taken = self.wire.command("SEL1024", "D", self.wire.trade(bank.own, REDISCOUNT, DtOpRet=today))
        return {"NumOpSEL": taken["NumOpSELRet"], "TpPgto": "T", "DtOpRet": today, "DtOpOr": today, "NivelPref": "D"}

    def run(self, commands=None):
        """The state in the last reply. None before it may be final."""
        *waiting, last = (accepted(self.wire.command(*command))["SitOpSEL"] for command in commands or self.commands)
        assert set(waiting) <= {"LAN", "CON", "PEO"}
        return last

    def states(self):
        return {self.wire.operation(fields)["SitOpSEL"] for fields in self.operations}

    def balances(self):
        accounts = sorted({fields[side] for fields in self.operations for side in ("CtCed", "CtCes")})
        owners = sorted({owner_of(account) for account in accounts})
        return {one: self.wire.holding(one) for one in accounts} | {one: self.wire.reserves(one) for one in owners}

    def changes_since(self, before):
        return {holder: now - before[holder] for holder, now in self.balances().items() if now != before[holder]}
