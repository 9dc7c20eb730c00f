import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.fx import Bank, fx_world  # noqa: E402
from tests.support.system import System  # noqa: E402


@pytest.fixture(scope="session")
def fx(tmp_path_factory):
    """A running system that tests share, so its day never moves from Monday 3 October 2011."""
    with System(tmp_path_factory.mktemp("fx"), fx_world(), "2011-10-03") as system:
        yield system


@pytest.fixture
def bank(fx):
    return Bank(fx)
