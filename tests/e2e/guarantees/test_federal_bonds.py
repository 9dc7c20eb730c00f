"""Federal bonds move in Selic, by message and through crashes."""

import json
import signal
import subprocess
from decimal import Decimal

import grpc
import pytest

from lastro.api.guarantees.v1 import (
    bonds_pb2,
    bonds_pb2_grpc,
    collateral_pb2,
    collateral_pb2_grpc,
    settlement_pb2,
    settlement_pb2_grpc,
)
from lastro.api.runtime.v1 import day_pb2, day_pb2_grpc
from lastro.api.selic.v1 import collateral_pb2 as selic_pb2
from lastro.api.selic.v1 import collateral_pb2_grpc as selic_pb2_grpc
from lastro_market.participants import SELIC
from tests.support.messages import accepted
from tests.support.system import BIN, ROOT, System, eventually

BANK, OTHER_BANK, CLEARING_HOUSE = "11111111", "22222222", "54641030"
OWN, GUARANTEE = "111100001", "920093904"
NTN_F, MATURITY, EVE_OF_COUPON, COUPON_DAY = "950199", "2099-01-01", "2026-12-31", "2027-01-04"
BOND = {"client": "258-388-1", "security": NTN_F, "maturity": MATURITY}
ACCOUNTS = {"account": OWN, "guarantee_account": GUARANTEE}


def in_guarantees(system, client):
    """The bonds in the CCD, in the CCI and unspecified."""
    with system.channel("guarantees") as channel:
        request = collateral_pb2.ListMarginsRequest(scope={"client": client})
        (margin,) = collateral_pb2_grpc.CollateralServiceStub(channel).ListMargins(request).margins
    parts = [(one.ccd, one.cci, sum(Decimal(w.quantity) for w in one.waiting)) for one in margin.holdings]
    return tuple(map(Decimal, parts[0])) if parts else (0, 0, 0)


def paid_to(system, client):
    with system.channel("guarantees") as channel:
        request = settlement_pb2.GetSummaryRequest(client=client)
        summary = settlement_pb2_grpc.SettlementServiceStub(channel).GetSummary(request).summary
    return Decimal(summary.ccd.total), Decimal(summary.cci.total)


def ldl(system, code, *assets, sender=BANK, **values):
    header = {"ISPBLDL": CLEARING_HOUSE, "CNPJEntRespons": "54641030000106", "TpAtv": 4, "TpReq": 1} | values
    return system.send(code, sender, to=CLEARING_HOUSE, Atv=list(assets), **header)


def asset(client, quantity, **selic):
    holder = {"TpTitlar": "CO", "CodTitlar": "258000388", "CodSubTitlar": client, "DtVenc": MATURITY, "FinlddCob": 1}
    return holder | {"NumCtrlReqIF": "R", "SEL": {"IdentdTitSEL": NTN_F, "QtdTit": quantity} | selic}


def delivery(acceptance):
    return {"NumCtrlReqIFOr": "R", "NumCtrlActeLDLOr": acceptance, "SEL": {"CtCed": OWN, "CtCes": GUARANTEE}}


def test_the_examples_move_bonds_in_selic_and_a_coupon_reaches_each_clients_statement(tmp_path):
    with System(tmp_path, date=EVE_OF_COUPON) as system:

        def in_selic():
            query = {"CtCstdia": GUARANTEE, "IdentdTitSEL": NTN_F, "DtVenc": MATURITY, "DtRef": system.today}
            return accepted(system.send("SEL1081", CLEARING_HOUSE, to=SELIC, **query)).number("QtdTit")

        assert system.cli("send", ROOT / "examples/guarantees/bonds").returncode == 0
        assert (in_selic(), in_guarantees(system, "258-388-6")) == (60, (0, 0, 60))
        services = {"gateway", "guarantees", "selic"}
        eventually(lambda: {span["service"] for span in system.trace(f"{BANK}202612310002002")} >= services)

        # Of three offers one is for nobody, and of the other two the bank cannot deliver one.
        offers = accepted(ldl(system, "LDL1002", asset(99, 1), asset(2, 7), asset(2, 10**6))).all("Atv")
        assert [offer["SitActe"] for offer in offers] == ["2", "1", "1"]
        small, large = (delivery(offer["NumCtrlActeLDL"]) for offer in offers[1:])
        deposits = accepted(ldl(system, "LDL1003", small, large)).all("Atv")
        assert [(one["SitDep"], one["VlrActo"]) for one in deposits] == [("1", "7000.00"), ("2", "0.00")]
        assert ldl(system, "LDL1003", small).errors == {"NumCtrlActeLDLOr": "ELDL1040"}
        assert ldl(system, "LDL1002", asset(2, 1), TpAtv=1).errors == {"TpAtv": "ELDL1036"}

        # Another bank may not take them, and a withdrawal that Selic refuses is put back.
        elsewhere = asset(2, 7, CtCed=GUARANTEE, CtCes="222200001", QtdMinTit=7)
        assert ldl(system, "LDL1006", elsewhere, sender=OTHER_BANK).errors == {"CodTitlar": "ELDL1043"}
        assert list(ldl(system, "LDL1006", elsewhere).errors) == ["CtCes"]
        assert (in_selic(), in_guarantees(system, "258-388-2")) == (67, (0, 0, 7))

        terms = "--security", NTN_F, "--maturity", MATURITY, "--quantity", 100, "--ccd", 50, "--cci", 50
        accounts = "--bank", BANK, "--account", OWN, "--guarantee-account", GUARANTEE
        assert system.cli("guarantees", "bonds", "deposit", "258-388-1", *terms, *accounts).returncode == 0
        system.advance(COUPON_DAY)

        paid = [paid_to(system, f"258-388-{client}") for client in (1, 2, 6)]
        assert paid[0] == (Decimal("2440.44"), Decimal("2440.44"))
        assert sum(map(sum, paid)) == Decimal("8151.07")  # 167 bonds at 48.80885, to the cent
        statement = system.cli("guarantees", "export", "statement", "258-388-6").stdout
        read = [BIN / "lastro", "guarantees", "read", "statement", "-"]
        line = json.loads(subprocess.check_output(read, input=statement, text=True))
        assert (line["description"], line["amount"]) == ("Interest on collateral 950199 [9]", "2928.53")
        system.advance("2027-01-05")
        assert in_guarantees(system, "258-388-6") == (60, 0, 0)


def test_a_transfer_outlives_a_crash_before_selic_answers_and_one_after(tmp_path):
    with System(tmp_path, date=EVE_OF_COUPON).serving("guarantees") as system:

        def call(method, request, timeout=30):
            with system.channel("guarantees") as channel:
                return getattr(bonds_pb2_grpc.BondServiceStub(channel), method)(request, timeout=timeout).results[0]

        def take_from_selic(quantity):
            """Withdraw behind the clearing house's back. Returns whether the guarantee account had so many."""
            request = selic_pb2.TransferCollateralRequest(
                direction="COLLATERAL_DIRECTION_WITHDRAWAL",
                participant=BANK,
                security={"code": NTN_F, "maturity": MATURITY},
                quantity=quantity,
                **ACCOUNTS,
            )
            with system.channel("selic") as channel:
                return not selic_pb2_grpc.CollateralServiceStub(channel).TransferCollateral.future(request).exception()

        offer = bonds_pb2.AcceptBondsRequest(bank=BANK, bonds=[{**BOND, "quantity": 100}])
        bond = {"acceptance": call("AcceptBonds", offer).control, "cci": 100, **ACCOUNTS}
        deposit = bonds_pb2.DepositBondsRequest(request_id="in", bank=BANK, bonds=[bond])
        with pytest.raises(grpc.RpcError, match="selic is down"):
            call("DepositBonds", deposit)
        assert in_guarantees(system, "258-388-1") == (0, 0, 0)
        system.kill("guarantees")
        system.serve("selic", "guarantees")
        eventually(lambda: in_guarantees(system, "258-388-1") == (0, 100, 0))
        assert call("DepositBonds", deposit).quantity == 100

        # Selic is frozen with the call in its socket, and carries it out once the caller is dead.
        recall = {**BOND, **ACCOUNTS, "quantity": 30, "cci": 30}
        withdrawal = bonds_pb2.WithdrawBondsRequest(request_id="out", bank=BANK, bonds=[recall])
        system.processes["selic"].send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(grpc.RpcError):
                call("WithdrawBonds", withdrawal, timeout=1)
            eventually(lambda: in_guarantees(system, "258-388-1") == (0, 70, 0))
            system.kill("guarantees")
        finally:
            system.processes["selic"].send_signal(signal.SIGCONT)
        system.serve("guarantees")
        assert call("WithdrawBonds", withdrawal).quantity == 30
        assert in_guarantees(system, "258-388-1") == (0, 70, 0)

        # Selic pays a coupon while the guarantees are still on the day before.
        for service, expected in (("selic", 0), ("guarantees", Decimal("3416.61"))):
            with system.channel(service) as channel:
                day_pb2_grpc.DayServiceStub(channel).AdvanceDay(day_pb2.AdvanceDayRequest())
            assert paid_to(system, "258-388-1") == (0, expected)
        assert (take_from_selic(71), take_from_selic(70)) == (False, True)
