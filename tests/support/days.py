"""A seeded day of both markets, crowded onto a few contracts, RDEs and accounts so that order decides its outcomes."""

import itertools
import random

from lastro_market.participants import SELIC
from tests.support.fx import BROKER, INVESTMENT, Bank
from tests.support.messages import cnpj

TODAY, TOMORROW = "2011-10-03", "2011-10-04"
BANKS = ["70000001", "70000002", "70000003"]
ACCOUNTS = {ispb: f"100{ispb[-1]}00001" for ispb in BANKS}
LOAN, PLENTY, SCARCE = "TA000001", "IA000002", "IA000003"
WORLD = f"""
[[participant]]\nispb = "{BROKER}"\nname = "Corretora"\nroles = ["fx_broker"]
[[security]]\ncode = "100000"\nmaturity = 2014-01-01\nredemption_price = "1000.00"
[[rde]]\nnumber = "{LOAN}"\nkind = "ROF"\nmodality = "2101"\ncurrency = "USD"\namount = "250.00"
[[rde]]\nnumber = "{INVESTMENT}"\nkind = "IED"\ncurrency = "USD"\namount = "50.00"\navailable = "50.00"
[[rde]]\nnumber = "{PLENTY}"\nkind = "IED"\ncurrency = "USD"\namount = "9000.00"\navailable = "9000.00"
[[rde]]\nnumber = "{SCARCE}"\nkind = "IED"\ncurrency = "USD"\namount = "50.00"\navailable = "50.00"
""" + "".join(
    f"""[[participant]]\nispb = "{ispb}"\nname = "Banco"\nroles = ["fx_bank", "selic"]\nreserves = "900000.00"
[[account]]\nnumber = "{account}"\nowner = "{ispb}"\nkind = "own"
holdings = [{{ security = "100000", maturity = 2014-01-01, quantity = 20 }}]\n"""
    for ispb, account in ACCOUNTS.items()
)


class Day:
    """Makes up each message from the replies so far, and sends it by itself."""

    def __init__(self, system, seed, senders=BANKS):
        self._system, self._pick, self._senders = system, random.Random(seed), senders
        system.banks_used = 0
        self._banks = [bank for bank in (Bank(system) for _ in BANKS) if bank.ispb in senders]
        self._contracts, self._numbers = [], itertools.count(1)
        self.documents, self.replies = [], []

    def play(self, count):
        weights = {self._contract: 5, self._settle: 8, self._event: 4, self._pair: 1, self._sale: 4}
        weights |= {self._annul: 1, self._late_refund: 0.5, self._query: 0.5, self._slip: 1.5}
        with self._system.client() as self._client:
            self._pair(sale_first=True)
            self._late_refund()
            while len(self.documents) < count:
                self._pick.choices(list(weights), list(weights.values()))[0]()
        return self

    def _send(self, document):
        self.documents.append(document)
        self.replies += self._client.send_many([document])
        return self.replies[-1]

    def _register(self, bank, side, rde=None, **values):
        nature, broker = "70016" if rde else None, self._pick.choice((None, cnpj(BROKER)))
        reply = self._send(bank.write("CAM0021", **bank.terms(side, 100, nature, RDE=rde, CNPJCortr=broker, **values)))
        self._contracts.append((bank, reply["RegOpCaml"], side, rde))
        return self._contracts[-1]

    def _contract(self):
        kinds = ("C", None), ("V", None), ("C", LOAN), ("C", INVESTMENT), ("V", INVESTMENT)
        self._register(self._pick.choice(self._banks), *self._pick.choice(kinds))

    def _recent(self):
        """Now and then it is the next contract, which does not exist yet."""
        bank, number, side, rde = self._pick.choice(self._contracts[-8:])
        return bank, str(int(self._contracts[-1][1]) + 1) if self._pick.random() < 0.05 else number, side, rde

    def _settle(self, contract=None, amount=None):
        (bank, number, side, rde), amount = contract or self._recent(), amount or self._pick.choice((20, 40, 70))
        claim = bank.new_money(amount) if rde == LOAN else {"TpLiquidRDE": "2"} if rde and side == "V" else {}
        self._send(bank.write("CAM0027", **bank.settlement(number, amount, **claim)))

    def _event(self):
        bank, number, _, _ = self._recent()
        code, more = self._pick.choice(
            [("CAM0028", {}), ("CAM0030", {"TaxCam": "2.00", "VlrMN": "60.00"}), ("CAM0029", {"NumSeqEvtCAMOr": "2"})]
        )
        self._send(bank.write(code, RegOpCaml=number, DtEvtCAM=TODAY, VlrME="30.00", **more))

    def _annul(self):
        bank, number, _, _ = self._recent()
        self._send(bank.write("CAM0034", RegOpCaml=number, NumSeqEvtCAMOr=self._pick.choice("23")))

    def _late_refund(self):
        """The second settlement finds the RDE spent, just before the first one's annulment gives it back."""
        bank = self._pick.choice(self._banks)
        first, second = (self._register(bank, "V", SCARCE) for _ in range(2))
        self._settle(first, 40)
        self._send(bank.write("CAM0050"))
        self._settle(second, 40)
        self._send(bank.write("CAM0034", RegOpCaml=first[1], NumSeqEvtCAMOr="2"))

    def _pair(self, sale_first=False):
        """The purchase can be settled only after the sale, which draws on an RDE."""
        bank = self._pick.choice(self._banks)
        pair = [self._register(bank, "V", PLENTY, CodGrpNatu="46"), self._register(bank, "C", CodGrpNatu="46")]
        self._send(bank.write("CAM0033", RegOpCamlVincte=pair[0][1], RegOpCamlVincd=[pair[1][1]], CodMotvVinc="1"))
        for contract in pair if sale_first else self._pick.sample(pair, 2):
            self._settle(contract, 100)

    def _sale(self):
        """The seller is often short of securities, and the sale then waits for a later one."""
        seller, buyer = self._pick.sample(BANKS, 2)
        quantity = self._pick.choice((5, 15, 25))
        terms = {"NumOpSEL": str(next(self._numbers)), "DtOp": TODAY, "IdentdTitSEL": "100000", "DtVenc": "2014-01-01"}
        terms |= {"CtCed": ACCOUNTS[seller], "CtCes": ACCOUNTS[buyer], "QtdTit": str(quantity)}
        terms |= {"PU": "900.00", "VlrFinanc": f"{900 * quantity}.00"}
        for sender, side in self._pick.sample([(seller, "D"), (buyer, "C")], 2):
            if sender in self._senders:
                self._send(self._system.write("SEL1052", sender, SELIC, TpDeb_Cred=side, **terms))
            if self._pick.random() < 0.3:
                self._settle()

    def _query(self):
        bank = self._pick.choice(self._banks)
        holding = {"CtCstdia": ACCOUNTS[bank.ispb], "IdentdTitSEL": "100000", "DtVenc": "2014-01-01", "DtRef": TODAY}
        asked = [bank.write("CAM0050"), bank.write("CAM0042", TpRet="M"), bank.write("GEN0001", MsgECO="Olá")]
        self._send(self._pick.choice([*asked, self._system.write("SEL1081", bank.ispb, SELIC, **holding)]))

    def _slip(self):
        """What the gateway answers by itself."""
        bank, last = self._pick.choice(self._banks), self.documents[-1]
        slips = [
            bank.write("CAM0021", **bank.terms(DtMovto=TOMORROW)),
            bank.write("CAM0021", **bank.terms()).replace("<VlrME>", "<VlrME>x"),
            bank.write("CAM0050").replace("<DtMovto>", "<Cor/><DtMovto>"),
            last,
            last.replace("<NumCtrlIF>C", "<NumCtrlIF>D"),
            last.replace("201110030", "201110031", 1),  # its control number again, under another NUOp
        ]
        self._send(self._pick.choice(slips))
