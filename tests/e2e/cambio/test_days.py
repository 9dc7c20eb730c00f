"""What happens when the day moves or rde is down. These share a system of their own, on PostgreSQL."""

from datetime import date

import pytest

from lastro.api.liquidation.v1 import liquidation_pb2, liquidation_pb2_grpc
from lastro.topology import SERVICES
from lastro_market.calendar import add_business_days
from lastro_world import demo_world_text
from tests.support.fx import BROKER, CLEARING, LETTERED_BANK, Bank, fx_world, signed_position
from tests.support.messages import accepted, cnpj
from tests.support.system import ROOT, System, eventually

OPENING = f'[[opening_position]]\nbank = "{LETTERED_BANK}"\ncurrency = "EUR"\namount = "-250.00"\n'


@pytest.fixture(scope="module")
def fx(tmp_path_factory, postgres):
    system = System(
        tmp_path_factory.mktemp("days"),
        fx_world(OPENING + demo_world_text()),
        "2011-10-03",
        ["--database-url", postgres()],
    )
    with system.serving(*SERVICES):
        eventually(system.healthy)
        yield system


def in_days(fx, count):
    return str(add_business_days(date.fromisoformat(fx.today), count))


def test_a_bank_starts_from_its_opening_position(fx):
    assert signed_position(accepted(fx.send("CAM0050", LETTERED_BANK))) == -250


def test_drafts_die_at_the_close(fx, bank):
    draft = accepted(fx.send("CAM0022", BROKER, CNPJBaseIF=bank.ispb, **bank.terms(CNPJCortr=cnpj(BROKER))))
    fx.advance(in_days(fx, 1))
    assert bank.send("CAM0023", CNPJBaseCortr=BROKER, NumSeqEdic=draft["NumSeqEdic"]).errors == {
        "NumSeqEdic": "ECAM0643"
    }


def test_an_annulled_contract_does_not_settle_and_one_handed_over_does(fx, bank):
    acquirer, due = Bank(fx), in_days(fx, 2)
    terms = bank.simplified("V", "15802", due, RDE=bank.rof)
    annulled, moved = (accepted(bank.send("CAM0021", **terms))["RegOpCaml"] for _ in range(2))
    accepted(bank.annul(annulled))
    offer = accepted(bank.send("CAM0039", CNPJBaseIFIncorpdr=acquirer.ispb, TpIncorpcCAM="T"))
    accepted(acquirer.send("CAM0040", NumSeqIncorpc=offer["NumSeqIncorpc"], IndrActe="S"))
    with fx.channel("liquidation") as channel:
        scheduled = liquidation_pb2_grpc.LiquidationServiceStub(channel).ListOpenSettlements
        request = liquidation_pb2.ListOpenSettlementsRequest()
        eventually(lambda: [str(one.contract) for one in scheduled(request).settlements] == [moved])

    fx.advance(due)

    settled = acquirer.ask("CAM0043", DtEvtCAM=due).all("Evt")
    assert [(row["RegOpCaml"], row["TpEvtCAM"]) for row in settled] == [(moved, "10")]
    assert (acquirer.open_balances(), acquirer.positions(), bank.rof_left()[1]) == ({}, {"USD": -100}, 0)
    assert (
        acquirer.ask("CAM0047")["CNPJBaseIFIncorpd"]
        == acquirer.ask("CAM0049", RegOpCaml=moved)["CNPJBaseIFIncorpd"]
        == bank.ispb
    )


def test_an_automatic_purchase_waits_only_while_a_linked_sale_holds_it(fx, bank):
    due = in_days(fx, 1)

    def linked_to(sale, **values):
        purchase = accepted(bank.send("CAM0021", **bank.simplified("C", "70016", due, **values)))["RegOpCaml"]
        accepted(bank.link(sale, [purchase], 5))
        return sale, purchase

    settled, cancelled, unlinked = (linked_to(bank.contract("V")) for _ in range(3))
    drawing = linked_to(bank.contract("V"), RDE=bank.rof)
    linked_to(accepted(bank.send("CAM0021", **bank.simplified("V", "15802", due)))["RegOpCaml"], RDE=bank.rof)

    fx.advance(due)

    assert set(bank.open_balances()) == {*settled, *cancelled, *unlinked, *drawing}
    accepted(bank.settle(settled[0], 100))
    accepted(bank.settle(cancelled[0], 70))
    accepted(bank.cancel(cancelled[0], 30))
    accepted(bank.annul(unlinked[0], 2))
    assert set(bank.open_balances()) == {unlinked[0], *drawing}
    accepted(bank.settle(drawing[0], 100))
    eventually(lambda: set(bank.open_balances()) == {unlinked[0]})
    assert bank.rof_left()[0] == 800


def test_a_cleared_deal_settles_on_its_day_and_unconfirmed_ones_lapse(fx, bank):
    seller, traded, due = Bank(fx), fx.today, in_days(fx, 2)
    dates = dict.fromkeys(("DtEntrMN", "DtEntrME", "DtLiquid"), due)
    cleared, uncleared = (accepted(bank.buy_through_clearing(seller, **dates))["RegOpCaml"] for _ in range(2))
    for number in (cleared, uncleared):
        accepted(seller.send("CAM0007", RegOpCaml=number))
    accepted(fx.send("CAM0008", CLEARING, NumCtrlCamr="1", CNPJBaseCamr=CLEARING, RegOpCaml=cleared, IndrActe="S"))
    direct = accepted(bank.buy(seller))["RegOpCaml"]
    first, second = (leg["RegOpCaml"] for leg in accepted(bank.arbitrage(seller)).all("Contr"))

    fx.advance(in_days(fx, 1))

    for ispb, numbers in (
        (bank.ispb, [uncleared, direct, first]),
        (seller.ispb, [uncleared, direct, first]),
        (CLEARING, [uncleared]),
    ):
        notices = [one for one in fx.outbox(ispb) if one.code == "CAM0055"]
        assert [(one["RegOpCaml"], one["DtMovto"]) for one in notices] == [(number, traded) for number in numbers]
    assert fx.delivered(seller.ispb, "CAM0055", RegOpCaml=first)["RegOpCaml2"] == second
    assert seller.send("CAM0010", RegOpCaml=direct).errors == {"RegOpCaml": "ECAM0904"}
    assert bank.open_balances() == bank.open_balances(TpOpCAM="C") == {cleared: 100}

    fx.advance(due)

    detail = accepted(seller.send("CAM0044", RegOpCaml=cleared))
    assert (detail["DtEvtCAMLiquid"], detail["DtMovtoCAMLiquid"]) == (due, traded)
    assert (bank.open_balances(), bank.positions()) == ({}, {"USD": 100})


def test_a_deal_that_lapsed_is_reactivated_and_contracted_on_the_next_day(fx, bank):
    seller, dates = Bank(fx), dict.fromkeys(("DtEntrMN", "DtEntrME", "DtLiquid"), in_days(fx, 1))
    number, stale = (accepted(bank.buy_through_clearing(seller, **one))["RegOpCaml"] for one in (dates, {}))
    accepted(seller.send("CAM0007", RegOpCaml=number))
    assert bank.send("CAM0005", RegOpCaml=number).errors == {"RegOpCaml": "ECAM0912"}
    fx.advance(in_days(fx, 1))
    assert bank.send("CAM0005", RegOpCaml=stale).errors == {"RegOpCaml": "ECAM0593"}

    accepted(bank.send("CAM0005", RegOpCaml=number))

    assert fx.delivered(seller.ispb, "CAM0005R2")["RegOpCaml"] == fx.delivered(CLEARING, "CAM0005R3")["RegOpCaml"]
    accepted(fx.send("CAM0008", CLEARING, NumCtrlCamr="1", CNPJBaseCamr=CLEARING, RegOpCaml=number, IndrActe="S"))
    assert [row["TpEvtCAM"] for row in bank.ask("CAM0043", DtMovtoCAM=fx.today).all("Evt")] == ["1", "10"]
    assert bank.positions() == {"USD": 100}


def test_while_rde_is_down_contracts_are_annulled_and_it_is_refunded_afterwards(fx, bank):
    loan, plain = bank.contract("V", 100, "70016", RDE=bank.rof), bank.contract()
    accepted(bank.settle(loan, 100, TpLiquidRDE="2"))
    fx.kill("rde")
    try:
        accepted(bank.annul(loan, 2))
        accepted(bank.settle(plain, 100))
        accepted(bank.annul(plain))
        fx.kill("liquidation")
    finally:
        fx.serve(*{"rde", "liquidation"} - set(fx.processes))

    accepted(bank.settle(loan, 100, TpLiquidRDE="2"))
    assert bank.rof_left()[1] == 0


def test_an_event_counts_in_the_month_of_its_own_date(fx, bank):
    contract = bank.contract(CliComCadRFB={"TpPessoaCli": "J", "CNPJ_CPFCli": cnpj(bank.ispb)}, DtEvtCAM="2011-08-31")
    accepted(bank.settle(contract, 40))
    reply = bank.ask("CAM0057", CNPJBaseCli=bank.ispb, AnoMesIni="2011-08", AnoMesFim="2011-10", TpDesemphCaml="E")
    months = [one for one in reply.all("AnoMesComptc") if len(one.element)]
    assert [(one["AnoMesComptc"], one["VlrTotContrd"], one["VlrTotLiqdd"]) for one in months] == [
        ("2011-08", "100.00", "0.00"),
        ("2011-10", "0.00", "40.00"),
    ]


def test_the_examples_run_on_any_day(fx):
    sent = fx.cli("send", ROOT / "examples/fx-export", ROOT / "examples/fx-interbank")
    imported = fx.cli("rates", "import", ROOT / "examples/rates/ptax.csv")
    assert sent.returncode == 0, sent.stdout + sent.stderr
    assert signed_position(accepted(fx.send("CAM0050", "11111111"))) == 1_050_000
    assert imported.stdout == "Imported 5 rates for 2011-09-30 to 2011-10-03.\n"
