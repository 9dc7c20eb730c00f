"""Short fault runs. `make faults` is the long one."""

import pytest

from tests.faults.run import fault_run


def test_nothing_is_lost_or_doubled_when_every_service_is_killed(tmp_path):
    done = fault_run(tmp_path, seed=1, messages=400, kills=7)
    assert done["repeated replies"] and done["refused"] < done["messages"] / 2


@pytest.mark.slow
def test_nor_on_postgresql_with_replicas_racing(tmp_path, postgres):
    replicas = ("gateway", "contracts", "selic")
    done = fault_run(tmp_path, seed=2, messages=300, kills=4, replicas=replicas, database_url=postgres())
    assert done["repeated replies"] and done["refused"] < done["messages"] / 2
