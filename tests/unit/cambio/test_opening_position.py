"""Câmbio manual I.4."""

import pytest

from lastro_world import World, WorldError

BANK = '[[participant]]\nispb = "70000001"\nname = "Banco"\nroles = ["fx_bank"]\n'


@pytest.mark.parametrize(("bank", "currency", "key"), [("70000002", "USD", "bank"), ("70000001", "BRL", "currency")])
def test_it_is_an_fx_banks_and_in_a_foreign_currency(bank, currency, key):
    with pytest.raises(WorldError, match=f"key {key}"):
        World.parse(f'{BANK}[[opening_position]]\nbank = "{bank}"\ncurrency = "{currency}"\namount = "-1.00"\n')
