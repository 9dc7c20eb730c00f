"""An FX world with a bank for each test, and the messages that a bank sends."""

from decimal import Decimal

from lastro.api.contracts.v1 import contracts_pb2, contracts_pb2_grpc
from lastro.api.rde.v1 import rde_pb2, rde_pb2_grpc
from tests.support.messages import Message, accepted, cnpj

BROKER, OTHER_BROKER, LETTERED_BANK = "80000001", "80000002", "12ABC345"
CLEARING = "80000009"
INVESTMENT = "IA000001"  # an IED with USD 50 to send out
BANKS = 300
PAYER = {"CodPaisPagdr_RecbdrExtr": "US", "NomPagdr_RecbdrExtr": "Acme Inc", "TpRelcVinc": "20"}
INTERBANK_NATURE = {"CodFatoNatu": "90302", "CodCliNatu": "90", "CodPagdr_RecbdrExtrNatu": "90", "CodGrpNatu": "90"}


def fx_world(more=""):
    """Bank n is 7 and then n in seven digits. It has ROF TA and then n in six, for USD 1,000."""
    roles = {BROKER: "fx_broker", OTHER_BROKER: "fx_broker", LETTERED_BANK: "fx_bank", CLEARING: "clearing_house"}
    roles |= {f"7{n:07}": "fx_bank" for n in range(1, BANKS + 1)}
    text = "".join(f'[[participant]]\nispb = "{i}"\nname = "{i}"\nroles = ["{role}"]\n' for i, role in roles.items())
    for n in range(1, BANKS + 1):
        text += f"""[[rde]]\nnumber = "TA{n:06}"\nkind = "ROF"\nmodality = "2101"\ncurrency = "USD"\namount = "1000.00"
            instalments = [{{ date = 2011-10-03, amount = "100.00" }}]
            events = [{{ type = "6241", date = 2011-09-30, amount = "300.00" }}]
            authorisations = [{{ amount = "50.00" }}]\n"""
    text += f'[[rde]]\nnumber = "{INVESTMENT}"\nkind = "IED"\ncurrency = "USD"\namount = "50.00"\navailable = "50.00"\n'
    return text + more


class Bank:
    """A bank that no other test on this system has used."""

    def __init__(self, system):
        system.banks_used = n = getattr(system, "banks_used", 0) + 1
        assert n <= BANKS, "the world has no bank left"
        self.system, self.ispb, self.rof = system, f"7{n:07}", f"TA{n:06}"

    def write(self, code, **values):
        return self.system.write(code, self.ispb, **values)

    def send(self, code, **values):
        return self.system.send(code, self.ispb, **values)

    def terms(self, side="C", amount=100, nature=None, **values):
        return {
            "CNPJIF": cnpj(self.ispb),
            "DtEvtCAM": self.system.today,
            "CodMoedaISO": "USD",
            "VlrME": f"{amount:.2f}",
            "TaxCam": "2.00",
            "VlrMN": f"{2 * amount:.2f}",
            "TpOpCAM": side,
            "CliComCadRFB": {"TpPessoaCli": "J", "CNPJ_CPFCli": cnpj("11222333")},
            "CodFatoNatu": nature or {"C": "10007", "V": "15002"}[side],
            "CodCliNatu": "50",
            "CodPagdr_RecbdrExtrNatu": "05",
            "CodGrpNatu": "90",
            "CodFormaEntrMoeda": "65",
            "DtLimLiquid": "2099-12-30",
            "IndrLiquidAutmtc": "N",
        } | values

    def simplified(self, side, nature, settles, **values):
        automatic = {"IndrLiquidAutmtc": "S", "DtLimLiquid": settles, "Pagdr_RecbdrExtr": PAYER}
        return self.terms(side, nature=nature, **automatic | values)

    def register(self, *args, **values):
        return self.send("CAM0021", **self.terms(*args, **values))

    def contract(self, *args, **values):
        """Register a contract, and return its number."""
        return accepted(self.register(*args, **values))["RegOpCaml"]

    def settlement(self, contract, amount, **values):
        return {"RegOpCaml": contract, "DtEvtCAM": self.system.today, "VlrME": f"{amount:.2f}"} | PAYER | values

    def settle(self, contract, amount, **values):
        return self.send("CAM0027", **self.settlement(contract, amount, **values))

    def event(self, code, contract, amount, **values):
        return self.send(
            code, **{"RegOpCaml": contract, "DtEvtCAM": self.system.today, "VlrME": f"{amount:.2f}"} | values
        )

    def cancel(self, contract, amount, **values):
        return self.event("CAM0030", contract, amount, TaxCam="2.00", VlrMN=f"{2 * amount:.2f}", **values)

    def write_off(self, contract, amount, **values):
        return self.event("CAM0028", contract, amount, **values)

    def restore(self, contract, write_off, amount):
        return self.event("CAM0029", contract, amount, NumSeqEvtCAMOr=write_off)

    def link(self, linking, linked, reason):
        return self.send("CAM0033", RegOpCamlVincte=linking, RegOpCamlVincd=linked, CodMotvVinc=reason)

    def annul(self, contract, event=None):
        return self.send("CAM0034", RegOpCaml=contract, NumSeqEvtCAMOr=event)

    def ask(self, code, **values):
        """The second reply to a query, by message."""
        return accepted(self.send(code, **{"TpRet": "M"} | values))

    def download(self, code, by="S", **values):
        """The file that answers a query."""
        reply = self.ask(code, TpRet=by, **values)
        assert reply["SitCons"] == "6", reply
        status, body, _ = self.system.http(f"/rsfn/files/{self.ispb}/{reply['IdentdArq']}")
        assert status == 200, body
        return Message(body.decode("utf-16-be"))

    def open_balances(self, **values):
        return {row["RegOpCaml"]: row.number("VlrSldLiqdar") for row in self.ask("CAM0042", **values).all("Contrto")}

    def deal(self, seller, amount=100, **values):
        """The fields that CAM0006 and CAM0009 share."""
        dates = dict.fromkeys(("DtEntrMN", "DtEntrME", "DtLiquid"), self.system.today)
        price = {"CodMoedaISO": "USD", "VlrME": f"{amount:.2f}", "TaxCam": "2.00", "VlrMN": f"{2 * amount:.2f}"}
        parties = {"CNPJIFCompdor": cnpj(self.ispb), "CNPJIFVendd": cnpj(seller.ispb)}
        return parties | price | dates | {"IndrGiro": "N", "IndrLinha": "N"} | values

    def buy_through_clearing(self, seller, **values):
        return self.send("CAM0006", **self.deal(seller, **{"CNPJCamr": cnpj(CLEARING)} | values))

    def buy(self, seller, **values):
        return self.send("CAM0009", **self.deal(seller, **INTERBANK_NATURE, CodFormaEntrMoeda="65", **values))

    def arbitrage(self, partner=None, **values):
        """Buy EUR 100 for USD 150: from a bank in Brazil if one is given."""
        delivery = {"DtEntrME": self.system.today, "CodFormaEntrMoeda": "65"}
        legs = [
            {"TpOpCAM": "C", "CodMoedaISO": "EUR", "VlrME": "100.00", "TaxCam": "3.00"} | delivery,
            {"TpOpCAM": "V", "CodMoedaISO": "USD", "VlrME": "150.00", "TaxCam": "2.00"} | delivery,
        ]
        fields = {"CNPJIF": cnpj(self.ispb), "Contr": legs, "VlrMN": "300.00", "DtLiquid": self.system.today}
        fields |= INTERBANK_NATURE | values
        return (
            self.send("CAM0013", CNPJIFParcr=cnpj(partner.ispb), **fields)
            if partner
            else self.send("CAM0012", **fields)
        )

    def new_money(self, amount):
        """The RDE fields of a purchase that brings a loan in."""
        event = {"TpEvtRDE": "0000", "DtSeqEvtRDE": self.system.today, "VlrMoedaRDE": f"{amount:.2f}"}
        return {"TpLiquidRDE": "3", "EvtRDE": event}

    def positions(self, **values):
        rows = accepted(self.send("CAM0050", **values)).all("Pos")
        return {row["CodMoedaISOPos"]: signed_position(row) for row in rows}

    def open_balance(self, contract):
        request = contracts_pb2.GetContractRequest(bank=self.ispb, contract=int(contract))
        with self.system.channel("contracts") as channel:
            return Decimal(contracts_pb2_grpc.ContractServiceStub(channel).GetContract(request).contract.open_balance)

    def rof_left(self):
        """What is left of the bank's ROF: its inflow, instalment, event and authorisation."""
        with self.system.channel("rde") as channel:
            response = rde_pb2_grpc.RdeServiceStub(channel).GetRegistration(
                rde_pb2.GetRegistrationRequest(rde=self.rof)
            )
        return [Decimal(allowance.left) for allowance in response.registration.allowances]


def signed_position(node):
    return node.number("VlrPosMoeda") * {"C": 1, "V": -1}[node["TpPosComprd_Vendd"]]
