import pytest

from tests.e2e.selic.wire import Wire
from tests.support.selic import TODAY, selic_world
from tests.support.system import System


@pytest.fixture(scope="session")
def wire(tmp_path_factory):
    """The gateway and Selic, which tests share, so their day never moves."""
    system = System(tmp_path_factory.mktemp("selic"), selic_world(), str(TODAY))
    with system.serving("gateway", "selic"):
        yield Wire(system)
    assert "Traceback" not in system.log()
