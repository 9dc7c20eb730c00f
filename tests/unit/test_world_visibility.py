from datetime import date

import pytest

from lastro import samples
from lastro_rsfn.served import REQUESTS
from lastro_world import World, demo_world_text
from lastro_world.tables.guarantees import Client
from lastro_world.tables.network import Participant
from lastro_world.tables.selic import Account
from lastro_world.visibility import seen_by

WORLD = World.parse(demo_world_text())
BANK, OTHER_BANK = "11111111", "22222222"


def read_by(ispb, **options):
    return World.parse(seen_by(WORLD, ispb, **options).text)


def test_a_bank_sees_its_own_balances_and_no_others():
    seen = read_by(BANK)

    assert {one.ispb for one in WORLD.rows(Participant) if one.reserves} >= {BANK, OTHER_BANK}
    assert {one.ispb for one in seen.rows(Participant) if one.reserves} == {BANK}
    assert {one.owner for one in seen.rows(Account) if one.holdings} == {BANK}
    assert OTHER_BANK not in {party for one in seen.rows(Account) for party in (one.owner, one.depositor)}


def test_samples_are_given_one_other_account_and_nothing_of_what_it_holds():
    (added,) = set(read_by(OTHER_BANK, for_samples=True).rows(Account)) - set(read_by(OTHER_BANK).rows(Account))

    assert (added.owner, added.holdings) == (BANK, ())


def test_a_clients_name_is_only_for_its_bank_and_the_clearing_house():
    clients = '[[client]]\ncode = "1-2-3"\nname = "Ana"\nbank = "11111111"\n[[client]]\ncode = "1-2-4"\nname = "Rui"\n'
    world = World.parse(f"{demo_world_text()}\n{clients}")

    def names(ispb):
        rows = World.parse(seen_by(world, ispb).text).rows(Client)
        return {one.code: one.name for one in rows if one.code.startswith("1-2-")}

    assert names("54641030") == {"1-2-3": "Ana", "1-2-4": "Rui"}
    assert names(BANK) == {"1-2-3": "Ana", "1-2-4": ""}
    assert names(OTHER_BANK) == {"1-2-4": ""}
    assert names("stranger") == {}


@pytest.mark.parametrize("reader", WORLD.rows(Participant), ids=lambda one: one.ispb)
def test_a_sample_lacks_no_more_than_it_does_in_the_whole_world(reader):
    seen = read_by(reader.ispb, for_samples=True)

    for code, request in REQUESTS.items():
        if not request.senders or not reader.roles.isdisjoint(request.senders):
            whole, own = (samples.compose(code, one, date(2011, 10, 3), sender=reader.ispb) for one in (WORLD, seen))
            # A clearing house migrates a bank's repo, and is not told what the bank holds.
            assert own.gaps == whole.gaps or code in ("SEL1031", "SEL1032"), code
