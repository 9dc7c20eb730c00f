"""Asserting that a rule refuses."""

from contextlib import contextmanager

import pytest

from lastro_market.refusal import Refusal


@contextmanager
def refused(reason, field=None):
    """The block must be refused for this reason and no other, and on this field if one is given."""
    with pytest.raises(Refusal) as caught:
        yield caught
    assert [one.reason for one in caught.value.violations] == [reason], str(caught.value)
    assert field is None or caught.value.violations[0].field == field, str(caught.value)
