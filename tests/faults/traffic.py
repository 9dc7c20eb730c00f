"""Mixed Câmbio, Selic and BM&F traffic on the demo world, and what its replies say must now be so."""

import itertools
import threading
from collections import Counter, defaultdict, deque
from datetime import date
from decimal import Decimal

from lastro_market.calendar import add_business_days
from tests.faults.selic import BANKS, BOND, MATURITY, SelicStories
from tests.support.fx import PAYER
from tests.support.messages import cnpj

BROKER, CLEARING, GUARANTEE, ROF = "33333333", "54641030", "920093904", "TA100001"

_DEPOSITOR = "11111111"
_TO_THE_CLEARING_HOUSE = {"to": CLEARING, "ISPBLDL": CLEARING, "CNPJEntRespons": cnpj(CLEARING), "TpAtv": 4, "TpReq": 1}
_ASSET = {"TpTitlar": "CO", "CodTitlar": "258000388", "TpSubTitlar": "CL", "CodSubTitlar": 1}
_ASSET |= {"DtVenc": MATURITY, "FinlddCob": 1}


class Expected:
    """Kept from accepted replies alone, as a bank would."""

    def __init__(self):
        self.lock = threading.Lock()
        self.positions, self.balances, self.holdings = Counter(), defaultdict(Decimal), Counter()
        self.rof_drawn = 0


class Traffic:
    """`send` returns a message's reply if it is accepted. The day may move under any story, which then ends."""

    def __init__(self, send, today):
        self.send, self.today, self.expected = send, today, Expected()
        self._numbers = itertools.count(1)
        self.selic = SelicStories(send, today, self._numbers, self._note_moved)
        self._contested, self._half_confirmed = None, deque()

    def tell_a_story(self, random):
        stories = self._contract, self._race, self._simplified, self._blind_deal, self.selic.tell_one, self._collateral
        random.choices(stories, (4, 2, 1, 2, 3, 1))[0](random)

    def register(self, bank, side, amount, **values):
        terms = {
            "CNPJIF": cnpj(bank),
            "CNPJCortr": cnpj(BROKER),
            "DtEvtCAM": self.today(),
            "TpOpCAM": side,
            "CodMoedaISO": "USD",
            "VlrME": amount,
            "TaxCam": 2,
            "VlrMN": 2 * amount,
            "CodFatoNatu": "70016",
            "CodCliNatu": "50",
            "CodPagdr_RecbdrExtrNatu": "05",
            "CodGrpNatu": "90",
            "CodFormaEntrMoeda": "65",
            "CliComCadRFB": {"TpPessoaCli": "J", "CNPJ_CPFCli": cnpj("11222333")},
            "DtLimLiquid": "2099-12-30",
            "IndrLiquidAutmtc": "N",
        }
        if reply := self.send("CAM0021", bank, **terms | values):
            contract = bank, int(reply["RegOpCaml"])
            with self.expected.lock:
                self.expected.positions[bank] += amount if side == "C" else -amount
                if "NumSeqEvtCAMLiquid" not in reply:
                    self.expected.balances[contract] += amount
            return contract
        return None

    def settle(self, contract, amount, on_rof):
        day = self.today()
        event = {"TpEvtRDE": "0000", "DtSeqEvtRDE": day, "VlrMoedaRDE": amount}
        values = PAYER | ({"TpLiquidRDE": "3", "EvtRDE": event} if on_rof else {})
        if reply := self.send("CAM0027", contract[0], RegOpCaml=contract[1], DtEvtCAM=day, VlrME=amount, **values):
            self._note_settled(contract, amount, on_rof)
        return reply

    def _note_settled(self, contract, amount, on_rof):
        with self.expected.lock:
            self.expected.balances[contract] -= amount
            self.expected.rof_drawn += amount * on_rof

    def _contract(self, random):
        bank, on_rof = random.choice([*BANKS]), random.random() < 0.5
        side = "C" if on_rof else random.choice("CV")
        if not (contract := self.register(bank, side, 100, RDE=ROF if on_rof else None)):
            return
        settled = self.settle(contract, amount := random.randint(1, 70), on_rof)
        if settled and random.random() < 0.3:
            self.annul(contract, settled, amount, on_rof)
        if random.random() < 0.3 and self.send("CAM0028", bank, RegOpCaml=contract[1], VlrME=20, DtEvtCAM=self.today()):
            with self.expected.lock:
                self.expected.balances[contract] -= 20
                self.expected.positions[bank] -= 20 if side == "C" else -20
        self.settle(contract, random.randint(1, 70), on_rof)  # often more than is left

    def _race(self, random):
        """Everyone settles the same contract until it is used up."""
        contract = self._contested = self._contested or self.register("11111111", "C", 100, RDE=ROF)
        if contract and not all(self.settle(contract, random.randint(1, 30), on_rof=True) for _ in range(2)):
            self._contested = None

    def _simplified(self, random):
        settles = add_business_days(date.fromisoformat(self.today()), random.randint(0, 1))
        automatic = {"IndrLiquidAutmtc": "S", "DtLimLiquid": settles, "Pagdr_RecbdrExtr": PAYER}
        self.register(random.choice([*BANKS]), random.choice("CV"), 50, **automatic)

    def _blind_deal(self, random):
        """One bank confirms a new deal. The other's turn comes a few stories later, when it may have lapsed."""
        (buyer, seller), key = random.sample([*BANKS], 2), f"K{next(self._numbers)}"
        due = add_business_days(date.fromisoformat(self.today()), 20)
        trade = {"CNPJBaseCamr": CLEARING, "ChACAM": key, "CodMoedaISO": "USD", "VlrME": 70, "TaxCam": 2, "VlrMN": 140}
        trade |= dict.fromkeys(("DtEntrMN", "DtEntrME", "DtLiquid"), due)
        parties = {"CNPJCamr": cnpj(CLEARING), "CNPJIFCompdor": cnpj(buyer), "CNPJIFVendd": cnpj(seller)}
        self.send("CAM0053", CLEARING, NumCtrlCamr=key, CanOpInterbanc="1", **parties, **trade)
        if reply := self.send("CAM0054", buyer, CNPJIF=cnpj(buyer), TpOpCAM="C", **trade):
            self._half_confirmed.append((buyer, seller, reply["RegOpCaml"], trade))
            if len(self._half_confirmed) > 3:
                self._finish_deal(*self._half_confirmed.popleft())

    def _finish_deal(self, buyer, seller, number, trade):
        self.send("CAM0005", buyer, RegOpCaml=number)  # refused unless it lapsed
        if reply := self.send("CAM0054", seller, CNPJIF=cnpj(seller), TpOpCAM="V", **trade):
            with self.expected.lock:
                self.expected.positions.update({buyer: 70, seller: -70})
            asked = {"NumCtrlIF_Camr": number, "CNPJBaseIF_Camr": CLEARING, "TpRet": "M", "RegOpCaml": number}
            listed = self.send("CAM0056", CLEARING, DtMovtoCAM=reply["DtMovto"], **asked)
            assert not listed or len(listed.all("Contrto")) == 1, listed

    def _collateral(self, random):
        self.deposit(random.choice([5, 10, 10**7]))  # Selic refuses the last, and the saga undoes it
        self.withdraw(3)

    def deposit(self, quantity):
        reference = f"R{next(self._numbers)}"
        offer = _ASSET | {"NumCtrlReqIF": reference, "SEL": {"IdentdTitSEL": BOND, "QtdTit": quantity}}
        if accepted := self.send("LDL1002", _DEPOSITOR, Atv=offer, **_TO_THE_CLEARING_HOUSE):
            delivery = {"NumCtrlReqIFOr": reference, "NumCtrlActeLDLOr": accepted["NumCtrlActeLDL"]}
            delivery["SEL"] = {"CtCed": BANKS[_DEPOSITOR], "CtCes": GUARANTEE, "PU": 900}
            if self.send("LDL1003", _DEPOSITOR, Atv=delivery, **_TO_THE_CLEARING_HOUSE):
                self._note_moved(BANKS[_DEPOSITOR], GUARANTEE, quantity)

    def withdraw(self, quantity):
        accounts = {"CtCed": GUARANTEE, "CtCes": BANKS[_DEPOSITOR]}
        recall = {"IdentdTitSEL": BOND, **accounts, "QtdTit": quantity, "QtdMinTit": quantity}
        asset = _ASSET | {"NumCtrlReqIF": f"R{next(self._numbers)}", "SEL": recall}
        if self.send("LDL1006", _DEPOSITOR, Atv=asset, **_TO_THE_CLEARING_HOUSE):
            self._note_moved(GUARANTEE, BANKS[_DEPOSITOR], quantity)

    def annul(self, contract, settlement, amount, on_rof):
        if self.send("CAM0034", contract[0], RegOpCaml=contract[1], NumSeqEvtCAMOr=settlement["NumSeqEvtCAMLiquid"]):
            self._note_settled(contract, -amount, on_rof)

    def _note_moved(self, source, destination, quantity):
        with self.expected.lock:
            self.expected.holdings.update({source: -quantity, destination: quantity})
