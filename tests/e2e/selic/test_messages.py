"""Selic's messages within one day, through the gateway."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from lastro.api.selic.v1 import collateral_pb2, collateral_pb2_grpc, custody_pb2, custody_pb2_grpc
from tests.support.messages import accepted, bounced
from tests.support.selic import (
    CLEARING,
    DEALER,
    FINANCE,
    GUARANTEE,
    ISIN,
    ISSUER,
    RANGED,
    REDISCOUNT,
    SETTLER,
    THURSDAY,
    TODAY,
    WEDNESDAY,
    YESTERDAY,
)
from tests.support.system import eventually


def test_the_first_to_command_gets_another_r1_and_the_other_a_notice(wire):
    seller, buyer = wire.bank(), wire.bank()
    terms = wire.repo(seller.own, buyer.own, WEDNESDAY, TpCompr="03")
    first = accepted(wire.command("SEL1054", "C", terms, NivelPref="B"))
    assert first["SitOpSEL"] == "CON" and "NumCtrlSTR" not in first and "NumOpSELRet" not in first
    notice = wire.system.delivered(seller.ispb, "SEL1611", CodOpSEL="1044", SitOpSEL="CON", TpDeb_Cred="D")
    assert (notice["CtCed"], notice["PURet"]) == (seller.own, "901.00000000")

    assert wire.command("SEL1054", "D", terms, DtOpRet=THURSDAY).errors == {"DtOpRet": "ESEL0030"}
    second = accepted(wire.command("SEL1054", "D", terms))

    later = wire.system.delivered(buyer.ispb, "SEL1054R1", SitOpSEL="ATU")
    assert [later[tag] for tag in ("NUOp", "NumCtrlIF")] == [first["NUOp"], first["NumCtrlIF"]]
    seen = wire.operation(terms)
    for tag in ("NumCtrlSTR", "NumOpSELRet"):
        assert later[tag] == second[tag] == seen[tag]
    assert (seen["NivelPref"], seen["CodISIN"], seen["VlrFinancRet"]) == ("B", ISIN, "901000.00")
    assert [one.code for one in wire.system.outbox(seller.ispb)] == ["SEL1611", "SEL1054E", "SEL1054R1"]


def test_a_pending_sale_tells_both_sides_of_each_change(wire):
    seller, buyer = wire.bank(), wire.bank()
    assert wire.both("SEL1052", wire.sale(seller.own, buyer.own, 6000))["SitOpSEL"] == "PEN"

    wire.both("SEL1052", wire.sale(buyer.own, seller.own, IdentdTitSEL=None, DtVenc=None, CodISIN=ISIN))

    def states():
        return [one["SitOpSEL"] for one in wire.system.outbox(seller.ispb) if one.code == "SEL1052R1"]

    eventually(lambda: len(states()) == 4)
    assert states() == ["LAN", "PEN", "ATU", "ATU"] and wire.holding(buyer.own) == 10_000


def test_a_cancelled_command_cannot_be_matched(wire):
    seller, buyer = wire.bank(), wire.bank()
    sale = wire.sale(seller.own, buyer.own)
    accepted(wire.command("SEL1052", "D", sale))
    assert wire.cancel(buyer.ispb, "D", sale["NumOpSEL"]).errors == {"TpDeb_Cred": "ESEL0006"}

    assert accepted(wire.cancel(seller.ispb, "D", sale["NumOpSEL"]))["SitOpSEL"] == "CAN"

    wire.system.delivered(seller.ispb, "SEL1052R1", SitOpSEL="CAN")
    wire.system.delivered(buyer.ispb, "SEL1611", SitOpSEL="CAN", TpDeb_Cred="C")
    assert wire.command("SEL1052", "C", sale).errors == {"NumOpSEL": "ESEL0032"}


def test_a_side_that_cancels_leaves_the_others_command_waiting(wire):
    seller, buyer = wire.bank(), wire.bank()
    sale = wire.sale(seller.own, buyer.own, 6000)
    accepted(wire.command("SEL1052", "D", sale, CNPJ_CPFCes="11222333000181"))
    wire.system.delivered(buyer.ispb, "SEL1611", CNPJ_CPFCes="11222333000181")
    assert wire.command("SEL1052", "C", sale, CNPJ_CPFCes="52998224725").errors == {"CNPJ_CPFCes": "ESEL0204"}
    assert accepted(wire.command("SEL1052", "C", sale))["SitOpSEL"] == "PEN"
    assert "NivelPref" not in wire.operation(sale)

    assert accepted(wire.cancel(seller.ispb, "D", sale["NumOpSEL"]))["SitOpSEL"] == "CON"

    wire.system.delivered(seller.ispb, "SEL1052R1", SitOpSEL="CAN")
    wire.system.delivered(buyer.ispb, "SEL1052R1", SitOpSEL="CON")


def test_a_free_transfer_names_no_price(wire):
    seller, buyer = wire.bank(), wire.bank()
    terms = {tag: value for tag, value in wire.trade(seller.own, buyer.own).items() if tag not in ("PU", "VlrFinanc")}
    terms["TpTransf"] = "01"

    assert wire.both("SEL1063", terms)["SitOpSEL"] == "ATU"

    assert "PU" not in wire.system.delivered(buyer.ispb, "SEL1611", CodOpSEL="1063", VlrFinanc="0.00")
    assert (wire.holding(buyer.own), wire.reserves(buyer.ispb)) == (6000, 10_000_000)


def test_an_award_that_the_world_began_with_is_told_once_as_it_is_first_settled(wire):
    bank = wire.bank()
    assert wire.system.outbox(bank.ispb) == []

    for _ in range(2):
        accepted(wire.command("SEL1007", "C", wire.trade(ISSUER, bank.own, 1, NumOpSELOr=bank.n), TpLei="01"))

    assert [one.code for one in wire.system.outbox(bank.ispb)] == ["SEL1612", "SEL1007R1", "SEL1007R1"]


def test_a_winner_settles_a_repo_and_its_return_alone(wire):
    bank, today = wire.bank(), wire.system.today
    terms = wire.trade(ISSUER, bank.own, NumOpSELOr=bank.n, DtOpRet=today, PURet="900")
    assert wire.command("SEL1007", "C", terms, TpLei="01").errors == {"TpLei": "ESEL0095"}

    number = accepted(wire.command("SEL1007", "C", terms, TpLei="02"))["NumOpSELRet"]

    won = wire.system.delivered(bank.ispb, "SEL1612", QtdTitActo="1000", PU="900.00000000", CtCes=bank.own)
    assert int(won["NumOpSEL"]) == bank.n
    back = wire.sale(bank.own, won["CtCed"], NumOpSEL=number, TpRetCompr="01", DtOpOr=today)
    assert accepted(wire.command("SEL1056", "D", back))["SitOpSEL"] == "ATU"


def test_an_intermediary_is_told_of_both_returns_made_for_it(wire):
    seller, broker, buyer, today = wire.bank(), wire.bank(), wire.bank(), wire.system.today
    through = broker.account("intermediation")
    purchase, sale = wire.repo(seller.own, through, today, "900"), wire.repo(through, buyer.own, today, "900")
    wire.both("SEL1054", purchase, ChASEL=sale["NumOpSEL"])
    wire.both("SEL1054", sale)
    numbers = {side: wire.operation(leg)["NumOpSELRet"] for side, leg in (("C", purchase), ("D", sale))}

    for side, accounts in (("C", (through, seller.own)), ("D", (buyer.own, through))):
        accepted(
            wire.command("SEL1056", side, wire.sale(*accounts, NumOpSEL=numbers[side], TpRetCompr="01", DtOpOr=today))
        )

    for side, commanded in (("D", "C"), ("C", "D")):
        wire.system.delivered(broker.ispb, "SEL1611", NumOpSEL=numbers[commanded], TpDeb_Cred=side, SitOpSEL="ATU")


def test_a_client_1_repo_and_its_return_take_one_command_and_no_reserves(wire):
    bank, today = wire.bank(penniless=True), wire.system.today
    client = bank.account("client1")

    sold = accepted(wire.command("SEL1054", "D", wire.repo(bank.own, client, today, "900", VlrFinanc="900000.03")))
    assert sold["SitOpSEL"] == "ATU" and "NumCtrlSTR" not in sold and wire.holding(client) == 1000

    back = wire.sale(client, bank.own, NumOpSEL=sold["NumOpSELRet"], TpRetCompr="01", DtOpOr=today)
    assert accepted(wire.command("SEL1056", "C", back))["SitOpSEL"] == "ATU"
    assert (wire.holding(client), wire.reserves(bank.ispb)) == (0, 0)


def test_a_back_dated_repo_whose_return_is_past_settles_its_interest(wire):
    seller, buyer = wire.bank(), wire.bank()
    terms = wire.repo(seller.own, buyer.own, YESTERDAY, DtOp="2001-02-21")

    assert "NumOpSELRet" not in wire.both("SEL1054", terms)

    assert wire.operation(terms)["CodOpSEL"] == "1554"
    assert (wire.holding(buyer.own), wire.reserves(buyer.ispb)) == (5000, 10_001_000)


def test_a_rediscount_is_repaid_in_parts(wire):
    bank, today = wire.bank(), wire.system.today
    number = accepted(wire.command("SEL1024", "D", wire.trade(bank.own, REDISCOUNT, DtOpRet=today)))["NumOpSELRet"]
    usual = {"DtOpRet": today, "DtOpOr": today, "NivelPref": "D"}

    accepted(
        wire.command("SEL1026", "C", wire.trade(REDISCOUNT, bank.own, 300, TpPgto="P", NumOpSELRet=number, **usual))
    )
    accepted(wire.command("SEL1026", "C", wire.trade(REDISCOUNT, bank.own, 700, TpPgto="T", NumOpSEL=number, **usual)))

    assert (wire.holding(bank.own), wire.reserves(bank.ispb)) == (5000, 10_000_000)


def test_a_named_settling_bank_pays_within_the_limit_that_it_gives(wire):
    seller, settler = wire.bank(), wire.bank()

    def buy():
        return wire.both("SEL1052", wire.sale(seller.own, DEALER.own), IFLiqdant=settler.ispb)

    assert buy()["SitOpSEL"] == "RLF"
    parties = {"IFLiqdant": settler.ispb, "IFNLiqdant": DEALER.ispb}
    grant = {"TpLim": "02", "NumReqLim": "1", "TpDeb_Cred": "C", "VlrFinanc": "1000000", **parties}
    assert wire.send("SEL1095", DEALER.ispb, **grant).errors == {"IFLiqdant": "ESEL0106"}
    assert accepted(wire.send("SEL1095", settler.ispb, **grant))["VlrFinanc"] == "1000000.00"

    paid = buy()

    wire.system.delivered(settler.ispb, "SEL1099", NumCtrlSTR=paid["NumCtrlSTR"], TpDeb_Cred="D", VlrFinanc="900000.00")
    assert wire.reserves(settler.ispb) == 9_100_000
    limits = accepted(wire.send("SEL1096", DEALER.ispb, IFNLiqdant=DEALER.ispb)).all("LimFinanc")
    assert [(one["IFLiqdant"], one["VlrLimFinancDft"], one["SldVlrLimFinanc"]) for one in limits] == [
        (settler.ispb, "0.00", "100000.00"),
        (SETTLER.ispb, "1000000.00", "1000000.00"),
    ]


def migrated(wire, terms):
    return {tag: value for tag, value in terms.items() if tag not in ("TpCompr", "DtOp")} | {
        "CodOpSEL": "1054",
        "DtOpOr": terms["DtOp"],
        "NumOpSEL": wire.number(),
    }


def test_a_migrated_return_is_settled_like_any_other(wire):
    seller, buyer = wire.bank(), wire.bank()
    migration = migrated(wire, wire.repo(seller.own, buyer.own, wire.system.today, DtOp=YESTERDAY))
    assert bounced(wire.send("SEL1031", seller.ispb, **migration)) == "EGEN0006"

    number = accepted(wire.send("SEL1031", CLEARING, **migration))["NumOpSELRet"]
    assert wire.holding(seller.own) == 5000
    wire.both(
        "SEL1056", wire.sale(buyer.own, seller.own, price="901", NumOpSEL=number, TpRetCompr="01", DtOpOr=YESTERDAY)
    )

    assert (wire.holding(seller.own), wire.reserves(seller.ispb)) == (6000, 10_000_000 - 901_000)


def test_a_pre_registered_repo_hands_its_return_to_the_clearing_house(wire):
    terms = wire.repo(wire.bank().own, wire.bank().own, WEDNESDAY, TpCompr="05")
    assert wire.command("SEL1054", "D", terms).errors == {"NumOpSEL": "ESEL0155"}
    registration = migrated(wire, terms) | {"NumOpSELOr": terms["NumOpSEL"]}
    accepted(wire.send("SEL1032", CLEARING, **registration))
    assert wire.send("SEL1032", CLEARING, **registration | {"NumOpSEL": wire.number()}).errors == {
        "NumOpSELOr": "ESEL0032"
    }

    settled = wire.both("SEL1054", terms)

    assert settled["SitOpSEL"] == "ATU" and "NumOpSELRet" not in settled
    wire.system.delivered(CLEARING, "SEL1620", NumOpSEL=registration["NumOpSEL"], NumOpSELOr=terms["NumOpSEL"])


@pytest.mark.parametrize(
    ("changes", "errors"),
    [
        ({"DtOpRet": "2001-02-24"}, {"DtOpRet": "ESEL0023"}),
        ({"VlrFinanc": "900000.01"}, {"VlrFinanc": "ESEL0020"}),
        ({"CtCes": "999999999"}, {"CtCes": "ESEL0058"}),
        ({"DtVenc": "2003-01-01"}, {"DtVenc": "ESEL0056"}),
        ({"QtdTit": "0"}, {"QtdTit": "ESEL0013"}),
        ({"QtdTit": "-1"}, {"QtdTit": "ESEL0013"}),
        ({"NumOpSEL": "0"}, {"NumOpSEL": "ESEL0009"}),
        ({"NivelPref": "A"}, {"NivelPref": "ESEL0019"}),
        ({"IFLiqdant": "99999999"}, {"IFLiqdant": "ESEL0104"}),
        ({"PURet": None}, {"SEL1054": "EGEN0017"}),
        ({"DtMovto": "2001-02-22"}, {"DtMovto": "EGEN1010"}),
    ],
)
def test_a_refused_command_names_its_tag_and_uses_no_number(wire, changes, errors):
    terms = wire.repo(FINANCE.own, RANGED.own, WEDNESDAY)

    assert wire.command("SEL1054", "D", terms, **changes).errors == errors

    assert accepted(wire.command("SEL1054", "C", terms))["SitOpSEL"] == "CON"


def test_queries_are_for_ones_own_accounts_and_operations(wire):
    owner, other = wire.bank(), wire.bank()
    sale = wire.sale(owner.own, FINANCE.own)
    accepted(wire.command("SEL1052", "D", sale))
    query = {"CtCstdia": owner.own, "CodISIN": ISIN, "DtRef": TODAY}

    assert wire.send("SEL1081", other.ispb, **query).errors == {"CtCstdia": "ESEL0050"}
    assert wire.send("SEL1081", owner.ispb, **query | {"DtRef": WEDNESDAY}).errors == {"DtRef": "ESEL0094"}
    assert wire.send("SEL1080", other.ispb, NumOpSEL=sale["NumOpSEL"]).errors == {"NumOpSEL": "ESEL0009"}
    assert bounced(wire.system.send("STR0013", other.ispb, ISPBIF_LDL=owner.ispb)) == "EGEN0153"
    assert wire.system.send("STR0013", owner.ispb, DtMovto=WEDNESDAY).errors == {"DtMovto": "EGEN1010"}
    assert wire.system.send("STR0013", DEALER.ispb).errors == {"ISPBIF_LDL": "ESEL0172"}
    assert bounced(wire.send("SEL1081", "80000001", **query)) == "EGEN0006"


def test_concurrent_purchases_and_resends_never_overdraw_and_survive_a_kill(wire):
    seller, buyer, system = wire.bank(), wire.bank(), wire.system
    sales = [wire.sale(seller.own, buyer.own, 1, "1000000") for _ in range(15)]
    sides = (("D", seller), ("C", buyer))
    documents = [system.write("SEL1052", bank.ispb, TpDeb_Cred=side, **sale) for sale in sales for side, bank in sides]

    with ThreadPoolExecutor(8) as pool:
        replies = [reply.xml for reply in pool.map(system.post, documents * 2)]
    system.kill("selic")
    system.serve("selic")

    assert replies[: len(documents)] == replies[len(documents) :]
    assert sorted(wire.operation(sale)["SitOpSEL"] for sale in sales) == ["ATU"] * 10 + ["RST"] * 5
    assert (wire.holding(buyer.own), wire.reserves(buyer.ispb), wire.reserves(seller.ispb)) == (5010, 0, 20_000_000)


def test_collateral_moves_once_for_a_request_id(wire):
    bank = wire.bank()
    with wire.system.channel("selic") as channel:
        query = custody_pb2.ListAccountsRequest(owner=CLEARING, kind=custody_pb2.ACCOUNT_KIND_CLEARING_GUARANTEE)
        (guarantee,) = custody_pb2_grpc.CustodyServiceStub(channel).ListAccounts(query).accounts
        transfer = collateral_pb2_grpc.CollateralServiceStub(channel).TransferCollateral
        request = collateral_pb2.TransferCollateralRequest(
            request_id="pledge-1",
            direction=collateral_pb2.COLLATERAL_DIRECTION_DEPOSIT,
            participant=bank.ispb,
            account=bank.own,
            guarantee_account=guarantee.number,
            security={"isin": ISIN},
            quantity=3000,
        )
        assert transfer(request) == transfer(request)

        request.request_id = "pledge-2"
        with pytest.raises(grpc.RpcError, match="ESEL9013 quantity"):
            transfer(request)

    assert (wire.holding(bank.own), wire.holding(GUARANTEE), wire.reserves(bank.ispb)) == (2000, 3000, 10_000_000)


def test_the_screen_answers_with_the_state_the_return_number_and_the_str(wire):
    seller, buyer = wire.bank(), wire.bank()
    terms = wire.repo(seller.own, buyer.own, WEDNESDAY)
    accepted(wire.command("SEL1054", "D", terms))
    screen = f"""selic enter OPE=1054 TIT=100000 CED={seller.own} CES={buyer.own} D/C=2 DTR=28022001
        NOP={terms["NumOpSEL"]} VENC=23022002 FACE/QT=1000 PU=90000000000""".split()

    wrong = wire.system.cli(*screen, "PURET=90200000000")
    assert wrong.returncode == 1 and wrong.stderr.startswith("lastro: ESEL9023 PURET: ")
    entered = wire.system.cli(*screen, "PURET=90100000000")

    told = wire.system.delivered(seller.ispb, "SEL1054R1", SitOpSEL="ATU")
    assert entered.stdout.splitlines()[1:] == [
        "SIT    ATU (settled)",
        f"NOPRET {told['NumOpSELRet']}",
        f"STR    {told['NumCtrlSTR']}",
        "PU     900.00000000",
        "VLF/IDA 900000.00",
        "PURET  901.00000000",
        "VLF/RET 901000.00",
    ]


def test_whoever_commanded_first_on_the_screen_learns_the_return_number(wire):
    seller, buyer = wire.bank(), wire.bank()
    terms = wire.repo(seller.own, buyer.own, WEDNESDAY)
    screen = f"""selic enter OPE=1054 TIT=100000 CED={seller.own} CES={buyer.own} D/C=1 DTR=28022001
        NOP={terms["NumOpSEL"]} VENC=23022002 FACE/QT=1000 PU=90000000000 PURET=90100000000""".split()
    assert "LAN" in wire.system.cli(*screen).stdout

    number = wire.command("SEL1054", "C", terms)["NumOpSELRet"]

    assert f"NOPRET {number}" in wire.system.cli("selic", "show", terms["NumOpSEL"], "--as", seller.ispb).stdout
    wire.system.delivered(seller.ispb, "SEL1611", NumOpSELRet=number, TpDeb_Cred="D")
