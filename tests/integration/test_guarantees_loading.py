"""Clients and the law change under business that is under way."""

import asyncio
from datetime import date
from decimal import Decimal

import pytest

from lastro.api.guarantees.v1.clients_pb2 import RegisterClientsRequest
from lastro.api.guarantees.v1.settlement_pb2 import RecordBusinessRequest, RecordPricesRequest
from lastro.api.guarantees.v1.srca_pb2 import RecordCprEventsRequest
from lastro_guarantees.api.clients import ClientServicer
from lastro_guarantees.api.settlement import SettlementServicer
from lastro_guarantees.api.srca import SrcaServicer
from lastro_guarantees.books import Books
from lastro_guarantees.domain.bonds import bond
from lastro_guarantees.domain.holdings import Collateral, Holding
from lastro_guarantees.domain.lines import Account
from lastro_guarantees.loading import LOADING
from lastro_guarantees.reference import Reference, seed
from lastro_guarantees.store import COLLATERAL, CPR_CREDITS
from lastro_runtime.storage import Store
from lastro_runtime.storage.database import open_database
from lastro_runtime.storage.migrate import upgrade
from lastro_world import World
from lastro_world.change import Change, merged

TODAY, CODE = date(2011, 10, 3), "1-2-3"
CLIENT = f'[[client]]\ncode = "{CODE}"\nname = "Ana"\n'
WORLD = World.parse(f'[[commodity]]\ncode = "OZ1"\nunderlying = "gold"\n{CLIENT}')
REFERENCE = Reference(WORLD)


@pytest.fixture
def run(tmp_path):
    """Runs a coroutine function on the service's store."""

    def set_up(tx):
        tx.today = TODAY
        seed(tx, WORLD)

    async def main(test):
        database = open_database("guarantees", tmp_path, None)
        await upgrade(database, "lastro_guarantees")
        store = Store(database)
        try:
            await store.write(set_up)
            return await test(store)
        finally:
            await store.close()

    return lambda test: asyncio.run(main(test))


async def streamed(request):
    yield request


def change_by(text):
    return Change(WORLD, merged(WORLD, World.read(text)))


def objections(store, text):
    return store.scan(lambda tx: [one.key for one in LOADING.objections(tx, change_by(text))])


def load_a_registered_cci(store):
    return store.write(lambda tx: LOADING.apply(tx, change_by(CLIENT + "cci_registered = true")))


def import_as_institutional(store):
    request = RegisterClientsRequest(rows=[{"client": CODE, "registration": {"name": "Ana", "institutional": True}}])
    return ClientServicer(store).RegisterClients(streamed(request), None)


@pytest.mark.parametrize(
    ("change", "account"), [(load_a_registered_cci, Account.CCI), (import_as_institutional, Account.CCD)]
)
def test_a_pending_credit_for_a_cpr_is_made_once_it_can_be(run, change, account):
    custody, redemption = {"cpr": "A", "acquired_on": str(TODAY)}, {"cpr": "A", "amount": "5.00"}
    events = [{"client": CODE, "custody": custody}, {"client": CODE, "redemption": redemption}]

    async def test(store):
        def credits():
            return store.read(lambda tx: [(one.account, one.credited_on) for one in tx.select(CPR_CREDITS)])

        await SrcaServicer(store, REFERENCE.law).RecordCprEvents(streamed(RecordCprEventsRequest(rows=events)), None)
        before = await credits()
        await change(store)
        return before, await credits()

    assert run(test) == ([(Account.CCI, None)], [(account, TODAY)])


def test_todays_transfer_of_gold_is_not_taxed_until_it_has_a_price(run):
    gold, law = {"commodity": "OZ1", "quantity": 1}, "[[cpmf]]\ngold_transfer_taxed_until = 2030-01-01"
    deposit = {"client": CODE, "gold_deposit": gold | {"acquired_on": "2000-01-03"}}
    business = RecordBusinessRequest(rows=[deposit, {"client": CODE, "gold_transfer": gold}])
    prices = RecordPricesRequest(rows=[{"instrument": {"commodity": "OZ1", "market": "MARKET_SPOT"}, "price": "9"}])

    async def test(store):
        service = SettlementServicer(store, REFERENCE, Books(REFERENCE))
        await service.RecordBusiness(streamed(business), None)
        unpriced = await objections(store, law)
        await service.RecordPrices(streamed(prices), None)
        return unpriced, await objections(store, law)

    assert run(test) == (["gold_transfer_taxed_until"], [])


def test_a_client_keeps_the_bank_that_can_withdraw_its_bonds(run):
    held = Collateral(CODE, holdings=(Holding(bond("100000", date(2099, 1, 1)), ccd=Decimal(1)),), bank="11111111")
    same, other = (f'{CLIENT}bank = "{ispb}"' for ispb in ("11111111", "22222222"))

    async def test(store):
        without_bonds = await objections(store, other)
        await store.write(lambda tx: tx.put(COLLATERAL, held))
        return without_bonds, await objections(store, same), await objections(store, other)

    assert run(test) == ([], [], ["bank"])
