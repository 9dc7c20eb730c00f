"""What was rewritten for speed agrees with the library that it stands in for."""

import dataclasses
from random import Random

import pytest
from stdnum.br import cnpj

from lastro_market.tax_ids import is_cnpj
from lastro_market.values import replace
from tests.unit.cambio.builders import a_contract


def test_cnpjs_are_judged_as_stdnum_judges_them():
    pick = Random(1)
    bases = ["0" * 12, *("".join(pick.choices(pick.choice(["0123456789", "09AZMa."]), k=12)) for _ in range(40))]
    numbers = [f"{base}{digits:02}" for base in bases for digits in range(100)]

    valid = [number for number in numbers if cnpj.is_valid(number)]

    assert list(filter(is_cnpj, numbers)) == valid
    assert len(valid) > 15


def test_a_copy_is_the_one_that_dataclasses_would_make():
    contract = a_contract()

    copy = replace(contract, revision=7, annulled=True)

    assert copy == dataclasses.replace(contract, revision=7, annulled=True) != contract
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.revision = 8


def test_a_copy_passes_the_checks_of_its_class():
    @dataclasses.dataclass(frozen=True, slots=True)
    class Positive:
        number: int

        def __post_init__(self):
            assert self.number > 0

    assert replace(Positive(1), number=2) == Positive(2)
    with pytest.raises(AssertionError):
        replace(Positive(1), number=0)
