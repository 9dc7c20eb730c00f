"""Clients, commodities and the law change under business that is under way."""

from datetime import date
from decimal import Decimal

import pytest

from lastro.api.guarantees.v1.clients_pb2 import ClientRegistration
from lastro.bmf.batch import Batch
from lastro_guarantees.domain.bonds import bond
from lastro_guarantees.domain.holdings import Collateral, Holding
from lastro_guarantees.domain.lines import Account
from lastro_guarantees.loading import LOADING
from lastro_guarantees.store import COLLATERAL, CPR_CREDITS
from lastro_world import World
from lastro_world.change import Change, merged
from tests.integration.guarantees.desk import FIRST, PRICES, TRADES, Desk

CLIENT = '[[client]]\ncode = "1-1-1"\nname = "Ana"\n'


def change_by(desk, text):
    return Change(desk.world, merged(desk.world, World.read(text)))


def objections(desk, text):
    return desk.write(lambda tx: [one.key for one in LOADING.objections(tx, change_by(desk, text))])


def load_a_registered_cci(desk):
    desk.write(lambda tx: LOADING.apply(tx, change_by(desk, CLIENT + "cci_registered = true")))


def import_as_institutional(desk):
    batch = Batch(ClientRegistration)
    batch.add(1, {"client": "1-1-1", "registration": {"name": "Ana", "institutional": True}})
    desk.send(batch)


@pytest.mark.parametrize(
    ("change", "account"), [(load_a_registered_cci, Account.CCI), (import_as_institutional, Account.CCD)]
)
def test_a_pending_credit_for_a_cpr_is_made_once_it_can_be(desk, change, account):
    def credits():
        return desk.write(lambda tx: [(one.account, one.credited_on) for one in tx.select(CPR_CREDITS)])

    desk.load("cprs", "client,movement,cpr,acquired_on,amount", f"1-1-1,custody,A,{FIRST},", "1-1-1,redemption,A,,5")
    assert credits() == [(Account.CCI, None)]

    change(desk)
    assert credits() == [(account, FIRST)]


def test_todays_transfer_of_gold_is_not_taxed_until_it_has_a_price(tmp_path):
    law = "[[cpmf]]\ngold_transfer_taxed_until = 2030-01-01"
    with Desk(tmp_path, today=date(2011, 10, 3)) as desk:
        header = "client,movement,commodity,quantity,acquired_on"
        desk.load("gold", header, "1-1-1,deposit,OZ1,1,2000-01-03", "1-1-1,transfer,OZ1,1,")
        assert objections(desk, law) == ["gold_transfer_taxed_until"]

        desk.load("prices", PRICES, "spot,OZ1,,9,")
        assert objections(desk, law) == []


def test_a_client_keeps_the_bank_that_can_withdraw_its_bonds(desk):
    held = Collateral("1-1-1", holdings=(Holding(bond("100000", date(2099, 1, 1)), ccd=Decimal(1)),), bank="11111111")
    same, other = (f'{CLIENT}bank = "{ispb}"' for ispb in ("11111111", "22222222"))
    assert objections(desk, other) == []

    desk.write(lambda tx: tx.put(COLLATERAL, held))
    assert (objections(desk, same), objections(desk, other)) == ([], ["bank"])


def test_a_commodity_gets_a_multiplier_only_while_nothing_is_counted_in_its_old_unit(desk):
    in_points = '[[commodity]]\ncode = "DOL"\nmultiplier = "50"'
    assert objections(desk, in_points) == []

    desk.load("trades", TRADES, "1-1-1,future,DOL,F05,C,1,143000")
    desk.advance()
    assert objections(desk, in_points) == ["multiplier"]
