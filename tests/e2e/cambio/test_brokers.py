"""Drafts and clauses, between a broker and a bank."""

from tests.support.fx import BROKER, OTHER_BROKER, PAYER, Bank, signed_position
from tests.support.messages import accepted, cnpj


def draft(bank, code, broker=BROKER, **values):
    return bank.system.send(code, broker, CNPJBaseIF=bank.ispb, **values)


def draft_contract(bank, **values):
    return draft(bank, "CAM0022", **bank.terms(**{"CNPJCortr": cnpj(BROKER)} | values))


def confirm(bank, code, drafted, **values):
    number = {"NumSeqEdic" if code == "CAM0023" else "NumSeqEdicOr": accepted(drafted)["NumSeqEdic"]}
    return bank.send(code, CNPJBaseCortr=BROKER, **number, **values)


def test_a_drafted_contract_is_registered_once_by_its_bank(fx, bank):
    drafted = draft_contract(bank, Pagdr_RecbdrExtr=PAYER, CtBenfcrio="123", LiquidRDE=[{"TpLiquidRDE": "2"}])
    copy = fx.delivered(bank.ispb, "CAM0022R2")
    assert (copy["NomPagdr_RecbdrExtr"], copy["CtBenfcrio"], copy["TpLiquidRDE"]) == ("Acme Inc", "123", "2")
    assert bank.open_balances() == {}
    assert confirm(Bank(fx), "CAM0023", drafted).errors == {"NumSeqEdic": "ECAM0643"}
    assert confirm(bank, "CAM0023", drafted, VlrME="50.00").errors == {"CAM0023": "ECAM0517"}
    assert confirm(bank, "CAM0023", drafted, CodCliNatu="50", PercACC="1", CNPJCortr=cnpj(OTHER_BROKER)).errors == {
        "CodCliNatu": "ECAM0598",
        "PercACC": "ECAM0523",
        "CNPJCortr": "ECAM0523",
    }

    reply = accepted(confirm(bank, "CAM0023", drafted, VlrME="50.00", VlrMN="100.00", CtBenfcrio="123"))

    copy = fx.delivered(BROKER, "CAM0023R2", RegOpCaml=reply["RegOpCaml"])
    assert (signed_position(reply), copy["VlrME"], copy["CodFatoNatu"], copy["CtBenfcrio"]) == (
        50,
        "50.00",
        "10007",
        "123",
    )
    assert confirm(bank, "CAM0023", drafted).errors == {"NumSeqEdic": "ECAM0643"}
    accepted(bank.send("CAM0024", RegOpCaml=reply["RegOpCaml"], PercACC="1"))  # tables II.7 and II.8


def test_a_draft_passes_the_rules_of_the_plain_message(fx, bank):
    assert draft_contract(bank, nature="63102").errors == {"CodFatoNatu": "ECAM1042"}
    assert draft_contract(bank, RDE="TA999999").errors == {"RDE": "ECAM7001"}
    assert draft_contract(bank, CNPJCortr=cnpj(OTHER_BROKER)).errors == {"CNPJCortr": "ECAM0644"}
    assert confirm(bank, "CAM0023", draft_contract(bank, RDE=bank.rof), RDE="TA999999").errors == {"RDE": "ECAM7001"}
    assert draft(bank, "CAM0025", RegOpCaml=bank.contract(CNPJCortr=cnpj(BROKER)), CodFatoNatu="15002").errors == {
        "CodFatoNatu": "ECAM0521"
    }


def test_a_drafted_simplified_contract_settles_when_it_is_confirmed(fx, bank):
    drafted = draft(bank, "CAM0022", **bank.simplified("C", "10409", fx.today, CNPJCortr=cnpj(BROKER)))
    assert accepted(confirm(bank, "CAM0023", drafted))["NumSeqEvtCAMLiquid"] == "2"
    assert (bank.open_balances(), bank.positions()) == ({}, {"USD": 100})


def test_only_the_contracts_broker_drafts_its_amendment(fx, bank):
    contract = bank.contract(CNPJCortr=cnpj(BROKER))
    for broker, number in ((OTHER_BROKER, contract), (BROKER, bank.contract())):
        assert draft(bank, "CAM0025", broker, RegOpCaml=number, PercACC="5").errors == {"RegOpCaml": "ECAM0639"}
    drafted = draft(bank, "CAM0025", RegOpCaml=contract, PercACC="5", RDE=bank.rof)
    assert fx.delivered(bank.ispb, "CAM0025R2")["PercACC"] == "5"
    assert confirm(bank, "CAM0032", drafted).errors == {"NumSeqEdicOr": "ECAM0643"}

    accepted(confirm(bank, "CAM0026", drafted, PercACC="6"))

    copy = fx.delivered(BROKER, "CAM0026R2", NumSeqEdicOr=drafted["NumSeqEdic"])
    assert (copy["PercACC"], copy["RDE"], copy["VlrME"]) == ("6", bank.rof, "100.00")


def test_a_drafted_cancellation_is_judged_again_when_it_is_confirmed(fx, bank):
    contract = bank.contract(CNPJCortr=cnpj(BROKER))
    drafted = draft(bank, "CAM0031", RegOpCaml=contract, DtEvtCAM=fx.today, VlrME="60.00", TaxCam="2", VlrMN="120.00")
    assert fx.delivered(bank.ispb, "CAM0031R2")["VlrME"] == "60.00"
    accepted(bank.settle(contract, 50))
    assert confirm(bank, "CAM0032", drafted).errors == {"CAM0032": "ECAM0519"}
    assert confirm(bank, "CAM0032", drafted, VlrME="50.00", VlrMN="100.00").errors == {"NumSeqEdicOr": "ECAM0659"}

    drafted = draft(bank, "CAM0031", RegOpCaml=contract, DtEvtCAM=fx.today, VlrME="40.00", TaxCam="2", VlrMN="80.00")
    assert signed_position(accepted(confirm(bank, "CAM0032", drafted, VlrME="50.00", VlrMN="100.00"))) == 50
    assert fx.delivered(BROKER, "CAM0032R2", NumSeqEdicOr=drafted["NumSeqEdic"])["VlrMN"] == "100.00"


def test_clauses_are_relayed_between_a_bank_and_a_broker(fx, bank):
    clauses = [{"CodClausEspfcoIF": code, "TxtClausEspfcoIF": f"Cláusula {code}"} for code in "AB"]
    accepted(bank.send("CAM0036", CNPJBaseCortr=BROKER, ClausEspfcoIF=clauses))
    accepted(draft(bank, "CAM0035"))

    assert len(fx.delivered(BROKER, "CAM0036R2", CNPJBaseIF=bank.ispb).all("ClausEspfcoIF")) == 2
    assert fx.delivered(bank.ispb, "CAM0035R2")["CNPJBaseCortr"] == BROKER
    assert bank.send("CAM0036", CNPJBaseCortr=bank.ispb, ClausEspfcoIF=clauses).errors == {"CNPJBaseCortr": "ECAM0504"}
    assert fx.send("CAM0035", BROKER, CNPJBaseIF=OTHER_BROKER).errors == {"CNPJBaseIF": "ECAM0504"}
