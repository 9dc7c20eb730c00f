"""Short fault runs. `make faults` is the long one."""

import pytest

from tests.faults import strikes
from tests.faults.run import fault_run


def test_nothing_is_lost_or_doubled_when_every_service_is_killed(tmp_path):
    done = fault_run(tmp_path, seed=1, messages=400, faults=7, mix={strikes.kill: 1})
    assert done["repeated replies"] and done["refused"] < done["messages"] / 2


@pytest.mark.slow
def test_nor_on_postgresql_with_replicas_racing_through_every_kind_of_fault(tmp_path):
    twice_each = dict.fromkeys(strikes.ON_POSTGRESQL, 2)
    done = fault_run(tmp_path, seed=2, messages=300, faults=12, on_postgres=True, mix=twice_each)
    assert done["repeated replies"] and done["refused"] < done["messages"] / 2
    assert done["database restart"] == done["long stop"] == 2


@pytest.mark.slow
def test_nor_by_queue_when_the_broker_is_killed_too(tmp_path):
    mix = {strikes.kill: 7, strikes.broker_kill: 1}
    done = fault_run(tmp_path, seed=3, messages=400, faults=8, mix=mix, queues=True)
    assert done["broker kill"] == 1 and done["messages by queue"]
