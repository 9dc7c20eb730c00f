import pytest

from tests.unit.cambio.registry import Registry


@pytest.fixture
def registry():
    return Registry()
