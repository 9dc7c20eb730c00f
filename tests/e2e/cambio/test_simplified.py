"""An automatic settlement meets the rules that CAM0027 does, and an RDE may be in another currency."""

from decimal import Decimal

from tests.support.fx import BROKER, INVESTMENT
from tests.support.messages import accepted, cnpj


def test_the_rde_refuses_a_contract_whose_settlement_it_would_refuse(fx, bank):
    def errors(side="V", **values):
        return bank.send("CAM0021", **bank.simplified(side, "70016", fx.today, RDE=bank.rof, **values)).errors

    assert errors(CodMoedaISO="EUR") == {"RDE": "ECAM7018"}
    assert errors("C", CodGrpNatu="50") == {"RDE": "ECAM7072"}
    assert errors(amount=101) == {"RDE": "ECAM7219"}
    assert (bank.positions(), bank.rof_left()[:2]) == ({}, [1000, 100])


def test_it_is_settled_by_its_r1_and_sees_what_an_annulment_just_gave_back(fx, bank):
    for _ in range(3):
        reply = accepted(bank.send("CAM0021", **bank.simplified("V", "70016", fx.today, RDE=bank.rof)))
        assert (bank.open_balance(reply["RegOpCaml"]), bank.rof_left()[1]) == (0, 0)
        accepted(bank.annul(reply["RegOpCaml"]))


def test_a_draft_and_its_confirmation_are_checked_and_settled_alike(fx, bank):
    def draft(**values):
        terms = bank.simplified("V", "70016", fx.today, RDE=bank.rof, CNPJCortr=cnpj(BROKER), **values)
        return fx.send("CAM0022", BROKER, CNPJBaseIF=bank.ispb, **terms)

    assert draft(CodMoedaISO="EUR").errors == {"RDE": "ECAM7018"}
    confirmation = {"CNPJBaseCortr": BROKER, "NumSeqEdic": accepted(draft())["NumSeqEdic"]}
    assert list(bank.send("CAM0023", CodMoedaISO="EUR", **confirmation).errors.values()) == ["ECAM7018"]
    assert bank.open_balance(accepted(bank.send("CAM0023", **confirmation))["RegOpCaml"]) == 0


def test_an_investment_in_another_currency_is_drawn_at_the_last_closing_rate(fx, bank, tmp_path):
    bank.rof = INVESTMENT
    contract = bank.contract("V", 1000, "70188", RDE=bank.rof, CodMoedaISO="NOK")
    assert bank.settle(contract, 100, TpLiquidRDE="2").errors == {"VlrME": "ECAM7019"}
    (rates := tmp_path / "ptax.csv").write_text(
        "".join(
            f"{day};065;A;NOK;0,3;0,3;{n};{n}\n" for day, n in (("28/09/2011", 2), ("29/09/2011", 8), ("03/10/2011", 1))
        )
    )
    assert fx.cli("rates", "import", rates).returncode == 0

    assert bank.settle(contract, 100, TpLiquidRDE="2", VlrMoedaDenRDE="1.00").errors == {"VlrMoedaDenRDE": "ECAM7201"}
    accepted(bank.settle(contract, 100, TpLiquidRDE="2"))

    assert bank.rof_left()[1] == Decimal("37.50")
    with fx.client() as client:
        accepted(fx.post(client.sample("CAM0027", bank.ispb, RegOpCaml=contract)))
