import pytest

from tests.integration.selic.bench import Bench


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path) as started:
        yield started
