"""The fixtures. pytest loads this in every run, so Lastro itself is imported only when a test asks for one."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from lastro.client.connection import Client
    from lastro.testing.pool import Lease, Pool

_LEASE: "pytest.StashKey[Lease]" = pytest.StashKey()
_SETTINGS = ("world", "date", "fresh")
_LOG_LINES = 100


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("lastro_world", "Lastro's world file, relative to this file. Without it, the demo world.")
    parser.addini("lastro_date", "Lastro's business day, as YYYY-MM-DD. Without it, São Paulo's.")
    parser.addini("lastro_fresh", "Reset Lastro to its first day before every test.", type="bool")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "lastro(world=None, date=None, fresh=False): the lastro fixture's world file, relative to the test's file;"
        " its business day; and whether the system is reset for it, so that it meets nothing of other tests.",
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and (lease := item.stash.get(_LEASE, None)) and (lines := lease.log().splitlines()):
        report.sections.append((f"Lastro's log, from {lease.system.folder}", "\n".join(lines[-_LOG_LINES:])))
    return report


@pytest.fixture(scope="session")
def _lastro_pool(tmp_path_factory: pytest.TempPathFactory) -> Iterator["Pool"]:
    from lastro.testing.pool import Pool

    with Pool(lambda: tmp_path_factory.mktemp("lastro")) as pool:
        yield pool


@pytest.fixture
def lastro(request: pytest.FixtureRequest, _lastro_pool: "Pool") -> Iterator["Client"]:
    """A client of a running Lastro, on its first day, with empty outboxes and no faults."""
    world, day, fresh = _settings_of(request)
    with _failing_in_words():
        lease = _lastro_pool.lease(world, day, fresh=fresh)
    request.node.stash[_LEASE] = lease
    yield lease.client
    _lastro_pool.take_back(lease)


@pytest.fixture(scope="session")
def lastro_session(request: pytest.FixtureRequest, _lastro_pool: "Pool") -> Iterator["Client"]:
    """A client of the Lastro with the ini file's world and date. Its URL never changes, and `lastro` lends it too."""
    from lastro.client.connection import Client

    with _failing_in_words():
        port = _lastro_pool.pin(*_settings_of(request)[:2])
    with Client(port=port) as client:
        yield client


@contextmanager
def _failing_in_words() -> Iterator[None]:
    from lastro.calling.errors import CannotStart

    try:
        yield
    except CannotStart as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None


def _settings_of(request: pytest.FixtureRequest) -> tuple[Path | None, date | None, bool]:
    """A test's marker outranks its class's and its module's, and those the configuration file."""
    config = request.config
    given: dict[str, Any] = {name: config.getini(f"lastro_{name}") for name in _SETTINGS}
    folder = config.inipath.parent if config.inipath else config.invocation_params.dir
    for marker in reversed(list(request.node.iter_markers("lastro"))):
        if marker.args or not set(marker.kwargs) <= set(_SETTINGS):
            pytest.fail("the lastro marker takes only the keywords world, date and fresh", pytrace=False)
        given |= marker.kwargs
        folder = request.path.parent if "world" in marker.kwargs else folder
    try:
        day = date.fromisoformat(str(given["date"])) if given["date"] else None
    except ValueError:
        raise pytest.fail.Exception(f"Lastro's date {given['date']} is not YYYY-MM-DD", pytrace=False) from None
    return (folder / given["world"]).resolve() if given["world"] else None, day, bool(given["fresh"])
