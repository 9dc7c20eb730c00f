import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fuzz.readers import SAMPLES

READERS = list(dict.fromkeys(read for read, _ in SAMPLES))
AWKWARD = [b"\0", b'"', b";", b",", b"\n", b"\r", b"-", b"9" * 5000, b"1e999", b"NaN", b"]]>", b"&#0;", "²٣".encode()]
EDITS = st.tuples(st.floats(0, 1), st.integers(0, 12), st.binary(max_size=6) | st.sampled_from(AWKWARD))


def test_every_sample_is_read():
    assert [sample[:80] for read, sample in SAMPLES if not read(sample)] == []


@pytest.mark.parametrize("read", READERS, ids=range(len(READERS)))
@settings(max_examples=120, derandomize=True, deadline=None)
@given(data=st.data(), edits=st.lists(EDITS, min_size=1, max_size=3))
def test_any_damage_gives_a_result_or_a_refusal(read, data, edits):
    content = data.draw(st.sampled_from([sample for reader, sample in SAMPLES if reader is read]))
    for place, length, junk in edits:
        start = int(place * len(content))
        content = content[:start] + junk + content[start + length :]

    assert read(content) in (True, False)  # anything else that it could do is to raise
