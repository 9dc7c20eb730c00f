"""The other side: automatic participants, `confirm`, and the samples that answer."""

import json
import subprocess
from datetime import timedelta

import pytest

import lastro
from lastro.tls import Certificate
from lastro_market.tax_ids import cnpj_of
from lastro_world import demo_world_text
from tests.e2e.console.visitor import visit
from tests.e2e.test_hours import HOURS
from tests.support.system import BIN, System, eventually

DAY = "2011-10-03"
BANK, OTHER, BROKER, HOUSE = "11111111", "22222222", "33333333", "54641030"
ROBOT, ROBOT_HOUSE = "12121212", "13131313"
OWN, ROBOTS, DEPOSIT = "111100001", "121200001", "131381901"
BONDS = {"IdentdTitSEL": "100000", "DtVenc": "2099-01-01", "PU": 900, "QtdTit": 10}

pytestmark = pytest.mark.filterwarnings("error::lastro.StandInWarning")


@pytest.fixture(scope="module")
def system(tmp_path_factory):
    with System(tmp_path_factory.mktemp("others"), date=DAY, options=["--allow-reset", "--allow-faults"]) as running:
        yield running
    assert "Traceback" not in running.log()


@pytest.fixture
def client(system):
    with system.client() as client:
        yield client
        client.reset()


def send(client, code, sender=BANK, **fields):
    return client.send(client.sample(code, sender, **fields)).require_accepted()


def settled(client, reply):
    return client.outbox(BANK).wait_for(reply.code, NumOpSEL=reply["NumOpSEL"], SitOpSEL="ATU", timeout=30)


def sent_by(client, ispb):
    """The codes of the first replies to all that a participant has sent, oldest first."""
    listed = client.call("TrafficService/ListReceived", filter={"participant": ispb}).all("messages")
    return [one.get("verdict.code") for one in reversed(listed)]


def answers_to(client, reply):
    found = client.call("TrafficService/GetExchange", id=reply.nuop).all("automatic_answers")
    return [(one["sender"], one["code"]) for one in found]


def test_an_automatic_bank_commands_its_side_of_each_operation_and_of_a_return(client):
    repo = send(client, "SEL1054", CtCes=ROBOTS)
    number = settled(client, repo)["NumOpSELRet"]
    settled(client, send(client, "SEL1052", CtCed=ROBOTS, CtCes=OWN, TpDeb_Cred="C"))
    settled(client, send(client, "SEL1063", CtCes=ROBOTS))
    settled(client, send(client, "SEL1056", NumOpSELRet=number, QtdTit=4))
    client.advance()
    rest = send(client, "SEL1056", NumOpSEL=number)

    assert (repo["SitOpSEL"], rest["SitOpSEL"]) == ("LAN", "CON") and settled(client, rest)
    assert sent_by(client, ROBOT) == ["SEL1054R1", "SEL1052R1", "SEL1063R1", "SEL1056R1", "SEL1056R1"]


def test_an_answer_is_linked_to_its_cause_in_the_traffic_and_the_trace(system, client):
    repo = send(client, "SEL1054", CtCes=ROBOTS)
    settled(client, repo)

    answer = visit(system, visit(system, f"/messages/{repo.nuop}").texts("//*[@id='automatic-answers']/a/@href")[0])

    assert "Banco Autômato" in answer.text and answer.texts("//*[@id='cause']/a/@href")[0].endswith(repo.nuop)
    assert eventually(lambda: ROBOT in json.dumps(system.trace(repo.nuop)))


def test_an_automatic_bank_confirms_deals_and_settles_them_when_due(client):
    deal = send(client, "CAM0009", CNPJIFVendd=cnpj_of(ROBOT))
    early = send(client, "CAM0009", CNPJIFVendd=cnpj_of(ROBOT))
    arbitrage = send(client, "CAM0013", CNPJIFParcr=cnpj_of(ROBOT))
    client.advance()  # at once, and nothing lapses
    assert sent_by(client, ROBOT) == ["CAM0010R1", "CAM0010R1", "CAM0014R1"]

    send(client, "CAM0016", RegOpCaml=early["RegOpCaml"])
    client.outbox(ROBOT).wait_for("CAM0016R1")
    client.advance(deal_day := client.business_day(1))

    assert client.today == deal_day and sent_by(client, ROBOT)[3:] == ["CAM0016R1"] * 4
    assert answers_to(client, deal) == [(ROBOT, "CAM0010"), (ROBOT, "CAM0016")]
    assert answers_to(client, arbitrage) == [(ROBOT, "CAM0014"), (ROBOT, "CAM0016"), (ROBOT, "CAM0016")]


def test_cleared_and_blind_deals_are_contracted(client):
    cleared = send(client, "CAM0006", CNPJIFVendd=cnpj_of(ROBOT), CNPJCamr=cnpj_of(ROBOT_HOUSE))
    client.outbox(BANK).wait_for("CAM0008R2", RegOpCaml=cleared["RegOpCaml"], IndrActe="S")
    blind = send(client, "CAM0053", HOUSE, CNPJIFVendd=cnpj_of(ROBOT))
    client.outbox(ROBOT).wait_for("CAM0054R1")

    assert send(client, "CAM0054")["IndrConfcCtrapart"] == "S"
    assert [one.code for one in client.outbox(BANK)][:3] == ["CAM0006R1", "CAM0007R2", "CAM0008R2"]
    assert (answers_to(client, cleared), answers_to(client, blind)) == ([(ROBOT, "CAM0007")], [(ROBOT, "CAM0054")])


def test_an_automatic_bank_confirms_drafts_and_accepts_an_incorporation(client):
    draft = send(client, "CAM0022", BROKER, CNPJBaseIF=ROBOT, CNPJIF=cnpj_of(ROBOT))
    contract = client.outbox(BROKER).wait_for("CAM0023R2")["RegOpCaml"]
    for code, confirmed in (("CAM0025", "CAM0026R2"), ("CAM0031", "CAM0032R2")):
        client.outbox(BROKER).wait_for(
            confirmed, NumSeqEdicOr=send(client, code, BROKER, RegOpCaml=contract)["NumSeqEdic"]
        )
    send(client, "CAM0021")
    offer = send(client, "CAM0039", CNPJBaseIFIncorpdr=ROBOT)

    assert client.outbox(BANK).wait_for("CAM0040R2", NumSeqIncorpc=offer["NumSeqIncorpc"], IndrActe="S")
    assert (answers_to(client, draft), answers_to(client, offer)) == ([(ROBOT, "CAM0023")], [(ROBOT, "CAM0040")])


def begin_flow(client, flow, deposit):
    """Send the bank's commands in operations 1 and 2, and return the reply to the second."""
    first, second = {"NumOpSEL": 1, "ChASEL": 2, **BONDS}, {"NumOpSEL": 2, "ChASEL": 1, **BONDS}
    if flow == "II":
        first["NumOpSEL"] = second["ChASEL"] = send(client, "SEL1024", **BONDS)["NumOpSELRet"]
    send(client, {"I": "SEL1007", "II": "SEL1026", "III": "SEL1024"}[flow], **first)
    accounts = {"CtCed": deposit, "CtCes": OWN, "TpDeb_Cred": "C"} if flow == "III" else {"CtCes": deposit}
    return send(client, "SEL1023", **second, **accounts)


@pytest.mark.parametrize(("flow", "gained"), [("I", 10), ("II", 10), ("III", -10)])
def test_an_automatic_clearing_house_plays_its_part_of_a_flow(client, flow, gained):
    second = begin_flow(client, flow, DEPOSIT)
    settled(client, second)

    held = send(client, "SEL1081", ROBOT_HOUSE, CtCstdia="131392901", IdentdTitSEL="100000", DtVenc="2099-01-01")
    assert held.integer("QtdTit") == 1_000_000 + gained
    assert answers_to(client, second) == [(ROBOT_HOUSE, "SEL1023")] * 3


def test_a_transfer_that_stands_alone_is_only_confirmed(client):
    settled(client, send(client, "SEL1023", CtCes=DEPOSIT))

    assert sent_by(client, ROBOT_HOUSE) == ["SEL1023R1"]


@pytest.mark.parametrize(("error", "reply"), [("ESEL0001", "SEL1052E"), ("EGEN0050", "GEN0004")])
def test_an_answer_that_is_refused_is_not_sent_again_and_a_restore_keeps_that(client, error, reply):
    client.faults.refuse(code="SEL1052", sender=ROBOT, error=error)
    refused = send(client, "SEL1052", CtCes=ROBOTS)
    client.outbox(ROBOT).wait_for(reply)
    client.snapshots.save("refused")
    client.snapshots.restore("refused")

    settled(client, send(client, "SEL1052", CtCes=ROBOTS))

    assert sent_by(client, ROBOT) == [reply, "SEL1052R1"]
    assert client.confirm(refused)["SitOpSEL"] == "ATU"


def test_hours_hold_an_answer_back_and_a_load_makes_a_participant_automatic(client):
    deal = send(client, "CAM0009", CNPJIFVendd=cnpj_of(ROBOT))
    client.advance()
    client.load_world(HOURS + demo_world_text().replace('"Banco Jatobá"', '"Banco Jatobá"\nautomatic = true'))
    client.advance()
    sale = send(client, "SEL1052")  # Selic is open, and the STR and the Sistema Câmbio are not

    client.set_clock(timedelta(minutes=5))
    assert (sent_by(client, OTHER), answers_to(client, deal)) == ([], [(ROBOT, "CAM0010")])
    client.set_clock("07:00")
    assert settled(client, sale)
    client.set_clock("09:00")
    assert sent_by(client, ROBOT) == ["CAM0010R1", "CAM0016R1"]


@pytest.mark.parametrize("move", [lambda client: client.set_clock("20:00"), lastro.Client.advance])
def test_a_move_across_an_opening_lets_nothing_lapse_unanswered(client, move):
    client.load_world(HOURS)
    client.set_clock("09:00")
    send(client, "CAM0009", CNPJIFVendd=cnpj_of(ROBOT))
    client.advance(2)
    sale = send(client, "SEL1052", CtCes=ROBOTS)
    client.advance(client.today)
    assert client.now.hour == 6

    move(client)

    assert settled(client, sale) and sent_by(client, ROBOT) == ["CAM0010R1", "SEL1052R1", "CAM0016R1"]


def test_samples_go_on_from_what_was_pruned_and_return_a_repo_to_an_automatic_buyer(client):
    contract, _ = send(client, "CAM0021"), send(client, "CAM0009", CNPJIFVendd=cnpj_of(ROBOT))
    number = settled(client, send(client, "SEL1054", CtCes=ROBOTS))["NumOpSELRet"]
    client.call("PruneService/Prune", before=client.advance())

    assert lastro.Message(client.sample("CAM0027"))["RegOpCaml"] == contract["RegOpCaml"]
    assert settled(client, send(client, "SEL1056", None))["NumOpSEL"] == number


def test_an_outbox_starts_over_when_someone_else_resets(system, client):
    with system.client() as other:
        for _ in range(2):
            contract = send(client, "CAM0021")
            assert client.outbox(BANK).wait_for("CAM0021R1", timeout=5)["NUOp"] == contract.nuop
            assert [one["NUOp"] for one in client.outbox(BROKER)] == [contract.nuop]
            client.outbox(BROKER).skip()
            other.reset()


def test_confirm_takes_one_step_at_a_time(client):
    repo, deal, draft = send(client, "SEL1054"), send(client, "CAM0006"), send(client, "CAM0022", BROKER)
    arbitrage = send(client, "CAM0013")

    assert client.confirm(repo).matches(ISPBIF=OTHER, SitOpSEL="ATU")
    assert [client.confirm(one).code for one in (deal, deal, draft)] == ["CAM0007R1", "CAM0008R1", "CAM0023R1"]
    assert client.confirm(RegOpCaml=arbitrage.texts("RegOpCaml")[1]).code == "CAM0014R1"
    assert client.confirm(begin_flow(client, "I", "111181901"))["SitOpSEL"] == "ATU"
    for wrong, words in (
        (lambda: client.confirm(repo), "waits for no answer"),
        (lambda: client.confirm(NumOpSEL=10**12), "waits for no answer"),
        (lambda: client.confirm(send(client, "GEN0001")), "names nothing that can wait"),
        (lambda: client.confirm(client.send("<")), "was not accepted"),
        (lambda: client.confirm(NumOpSel=1), "did you mean NumOpSEL"),
        (lambda: client.confirm(NumOpSEL="x"), "whole number"),
        (client.confirm, "a reply or else one number"),
    ):
        with pytest.raises(lastro.BadInput, match=words):
            wrong()


def test_the_command_confirms_what_is_named_or_the_only_thing_that_waits(system, client):
    send(client, "SEL1052", NumOpSEL=1)
    send(client, "CAM0009")

    unclear, listed = system.cli("confirm", 1), json.loads(system.cli("confirm", "--list", "--json").stdout)
    named, only, none = (system.cli("confirm", *words) for words in (["NumOpSEL=1"], ["-q"], []))

    assert unclear.returncode == 1 and "RegOpCaml=1 NumOpSEL=1" in unclear.stderr
    assert [(one["participant"], one["code"]) for one in listed] == [(OTHER, "SEL1052"), (OTHER, "CAM0010")]
    assert "<SitOpSEL>ATU<" in named.stdout and only.stdout.startswith("deal 1: CAM0010R1")
    assert none.returncode == 1 and "nothing waits" in none.stderr


def test_the_consoles_button_confirms_once(system, client):
    pages = f"/selic/{DAY}/{send(client, 'SEL1052')['NumOpSEL']}", f"/contracts/{send(client, 'CAM0006')['RegOpCaml']}"
    for path, code in zip(pages, ("SEL1052R1", "CAM0007R1"), strict=True):
        page = visit(system, path)
        form = {name: page.field(name) for name in ("tag", "number")} | {"answer": page.texts("//button/@value")[0]}

        assert "Confirm as Banco Jatobá" in page.text and code in visit(system, "/confirm", form).text
        assert "no longer waits" in visit(system, "/confirm", form).failure
    assert ["Confirm as" in visit(system, path).text for path in pages] == [False, True]


def test_the_other_sides_sample_needs_no_notice(client):
    older = send(client, "SEL1054")
    client.faults.withhold(code="SEL1611")
    latest = send(client, "SEL1054", QtdTit=3)

    assert send(client, "SEL1054", OTHER).matches(NumOpSEL=latest["NumOpSEL"], SitOpSEL="ATU")
    assert send(client, "SEL1054", OTHER).matches(NumOpSEL=older["NumOpSEL"], SitOpSEL="ATU")


def test_a_number_picks_what_a_sample_is_about_and_who_sends_it(client):
    sale, _ = send(client, "SEL1052", QtdTit=3), send(client, "SEL1052")
    small, _ = send(client, "CAM0021", OTHER, VlrME=30), send(client, "CAM0021", OTHER)
    deal, _ = send(client, "CAM0013"), send(client, "CAM0013")

    assert send(client, "SEL1052", OTHER, NumOpSEL=7)["SitOpSEL"] == "LAN"
    assert send(client, "SEL1052", None, NumOpSEL=sale["NumOpSEL"]).matches(ISPBIF=OTHER, SitOpSEL="ATU")
    assert lastro.Message(client.sample("CAM0028", RegOpCaml=small["RegOpCaml"])).matches(CNPJBaseIF=OTHER, VlrME=30)
    assert send(client, "CAM0014", None, RegOpCaml=deal["RegOpCaml"]).texts("RegOpCaml")[0] in deal.texts("RegOpCaml")


def test_a_repo_that_was_returned_early_is_not_offered_again(client):
    client.confirm(send(client, "SEL1054"))
    client.confirm(send(client, "SEL1056", OTHER))
    client.advance()

    with pytest.warns(lastro.StandInWarning, match="is the buyer in no open repo") as caught:
        client.sample("SEL1056", OTHER)

    assert caught[0].filename == __file__


@pytest.mark.slow
def test_under_mutual_tls_and_seals_a_bank_is_answered_and_sees_only_what_waits_for_itself(tmp_path):
    participants = ["--participant", BANK, "--participant", OTHER]
    for words in (["certs"], ["seals", "--rsfn"]):
        subprocess.run([BIN / "lastro", "certs", *words, *participants], cwd=tmp_path, check=True, capture_output=True)
    system = System(tmp_path, date=DAY, options=["--certs", "certs", "--rsfn-certs", "seals"])
    system.certificate = Certificate(tmp_path / "certs/operator.pem")

    def client_of(holder):
        return lastro.Client(port=system.port, certificate=tmp_path / f"certs/{holder}.pem")

    with system, client_of(BANK) as bank, client_of(OTHER) as other, client_of("operator") as operator:
        settled(bank, send(bank, "SEL1054", CtCes=ROBOTS))
        repo, deal = send(bank, "SEL1054"), send(bank, "CAM0009")

        with pytest.raises(lastro.BadInput, match="that this caller may give"):
            bank.confirm(repo)
        for caller, asked in ((bank, [OTHER]), (operator, [])):
            for rpc in ("PendingService/ListAwaited", "WaitingService/ListWaiting"):
                with pytest.raises(lastro.Refused, match="EGEN9007"):
                    caller.call(rpc, participants=asked)
        assert send(other, "SEL1054", OTHER)["SitOpSEL"] == "ATU" and other.confirm(deal).accepted
        assert bank.confirm(send(other, "SEL1056", OTHER))["SitOpSEL"] == "ATU"


@pytest.mark.slow
@pytest.mark.parametrize("replicas", [1, 2])
def test_each_is_answered_once_across_crashes(tmp_path, request, replicas):
    shared = (
        ["--replicas", "gateway=2", "--database-url", request.getfixturevalue("postgres")()] if replicas > 1 else []
    )
    with System(tmp_path, date=DAY, options=shared) as system, system.client() as client:
        for victim in ("gateway", "selic", "contracts", "gateway"):
            sales = [client.sample("SEL1052", BANK, CtCes=ROBOTS) for _ in range(10)]
            deals = [client.sample("CAM0009", BANK, CNPJIFVendd=cnpj_of(ROBOT)) for _ in range(10)]
            process = system.children()[victim]
            assert all(client.send_many(sales + deals))
            process.kill()
            eventually(lambda: system.children().get(victim, process) != process and system.healthy())  # noqa: B023
            eventually(lambda: system.cli("confirm", "--list", "--json").stdout.strip() == "[]")

        eventually(lambda: all(sent_by(client, ROBOT)))
        assert sorted(sent_by(client, ROBOT)) == ["CAM0010R1"] * 40 + ["SEL1052R1"] * 40
        assert system.cli("audit").returncode == 0
