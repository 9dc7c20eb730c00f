"""What closing and opening a day sends, and the examples."""

from decimal import Decimal
from functools import cache

from lastro import samples
from lastro_market import calendar, clock
from tests.e2e.selic.flows import Flow
from tests.e2e.selic.wire import Wire
from tests.support.messages import Message, accepted
from tests.support.selic import (
    DEALER,
    EMPTY_SETTLEMENT,
    MONDAY,
    NEAR,
    POOR,
    REDISCOUNT,
    SETTLER,
    THURSDAY,
    TODAY,
    WEDNESDAY,
    A,
    B,
    C,
    selic_world,
    world,
)
from tests.support.system import ROOT, System


def test_a_week_of_returns_expiries_and_redemptions(tmp_path):
    with System(tmp_path, selic_world(), str(TODAY)) as system:
        wire = Wire(system)

        def got(bank, code, **values):
            """Notices are in the outboxes by the time that an advance returns."""
            found = (one for one in system.outbox(bank.ispb) if one.code == code)
            return [one for one in found if all(tag in one and one[tag] == str(v) for tag, v in values.items())]

        term = wire.both("SEL1054", wire.repo(A.own, B.own, THURSDAY))["NumOpSELRet"]
        missed = wire.both("SEL1054", wire.repo(A.own, C.own, WEDNESDAY))["NumOpSELRet"]
        automatic = wire.both("SEL1054", wire.repo(DEALER.own, C.own, WEDNESDAY, "999.50", maturity=NEAR))[
            "NumOpSELRet"
        ]
        alone, pending = wire.sale(POOR.own, B.own), wire.sale(POOR.own, B.own, 6000)
        undelivered = Flow(wire, "III", 3, POOR, SETTLER, settlement=EMPTY_SETTLEMENT)
        accepted(wire.command("SEL1052", "D", alone))
        wire.both("SEL1052", pending)
        assert undelivered.run() == "PEN"

        system.advance(str(WEDNESDAY))

        assert len(got(POOR, "SEL1052R1", SitOpSEL="EXP", DtMovto=TODAY)) == 2
        assert got(POOR, "SEL1024R1", SitOpSEL="EXP") and got(POOR, "SEL1023R1", SitOpSEL="EXP")
        assert len(got(B, "SEL1611", SitOpSEL="EXP")) == 1 and wire.holding(REDISCOUNT) == 0
        for bank, side in ((C, "D"), (SETTLER, "C")):
            assert got(bank, "SEL1611", CodOpSEL=1056, NumOpSEL=automatic, TpDeb_Cred=side, VlrFinanc="999500.00")
        assert got(DEALER, "SEL1611", CodOpSEL=1012, QtdTit=5000, VlrFinanc="5000000.00")
        assert [one["TpDeb_Cred"] for one in got(SETTLER, "SEL1099", DtMovto=WEDNESDAY)] == ["D", "C"]
        assert wire.reserves(SETTLER.ispb) == 10_000_000 + 900_000 - 999_500 + 2 * 5_000_000
        assert wire.reserves(SETTLER.ispb, DtMovto=TODAY) == 10_900_000
        assert (wire.holding(C.own, NEAR), wire.holding(C.own, NEAR, TODAY)) == (0, 6000)
        assert accepted(wire.command("SEL1052", "C", alone, DtOp=WEDNESDAY))["SitOpSEL"] == "CON"

        back = {"TpRetCompr": "01", "DtOpOr": TODAY}
        wire.both("SEL1056", wire.sale(B.own, A.own, 400, "900.50", NumOpSELRet=term, DtOpRet=THURSDAY, **back))
        system.advance(str(THURSDAY))

        assert got(A, "SEL1614", NumOpSELRet=missed, TpDeb_Cred="C") and got(C, "SEL1614", QtdTit=1000, TpDeb_Cred="D")
        too_late = wire.sale(C.own, A.own, 1000, "901", NumOpSEL=missed, **back)
        assert wire.command("SEL1056", "D", too_late).errors == {"NumOpSEL": "ESEL0078"}
        assert wire.both("SEL1056", wire.sale(B.own, A.own, 600, "901", NumOpSEL=term, **back))["SitOpSEL"] == "ATU"
        over_the_coupon = wire.both("SEL1054", wire.repo(A.own, C.own, MONDAY))["NumOpSELRet"]
        system.advance(str(MONDAY))

        assert not got(B, "SEL1614") and got(B, "SEL1611", CodOpSEL=1060, QtdTit=5000, VlrFinanc="1666.66")
        before, past = wire.reserves(A.ispb), samples.Past(cache(system.channel))
        sample = Message(samples.compose("SEL1066", world(), MONDAY, sender=C.ispb, past=past).xml)
        coupon = wire.trade(A.own, C.own, price="0.33333333", TpRepFinanc="01", NumOpSELOr=over_the_coupon)
        assert wire.command("SEL1066", "C", coupon, QtdTit=1001, VlrFinanc="333.66").errors == {"QtdTit": "ESEL0085"}
        assert accepted(system.post(sample.xml))["SitOpSEL"] == "CON"
        accepted(wire.command("SEL1066", "D", coupon, NumOpSEL=sample["NumOpSEL"]))
        statement = accepted(system.send("STR0014", A.ispb, TpRet="M"))
        assert [line["CodMsgOr"] for line in statement.all("Lanc")] == ["SEL1611", "SEL1611", "SEL1066"]
        assert statement.number("SldFinl") == wire.reserves(A.ispb) == before + Decimal("333.33")
    assert "Traceback" not in system.log()


def test_the_examples_settle_on_the_demo_world(tmp_path):
    system = System(tmp_path, date=str(calendar.next_business_day(clock.current_business_day())))
    with system.serving("gateway", "selic"):
        sent = system.cli("send", ROOT / "examples/selic")

    assert sent.returncode == 0, sent.stdout
    last_states = {}
    for report in sent.stdout.split(f"{ROOT}/examples/selic/")[1:]:
        if state := report.partition("<SitOpSEL>")[2][:3]:
            last_states[report.partition("/")[0]] = state
    assert last_states == {folder.name: "ATU" for folder in (ROOT / "examples/selic").iterdir()}
