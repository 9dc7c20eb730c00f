"""What is past gRPC's own limit is refused, and not taken for an outage."""

import pytest

from lastro import Refused


def test_a_document_gets_the_refusal_that_it_gets_by_http(fx, bank):
    document = bank.write("CAM0050").encode() + b" " * 17 * 2**20

    with fx.client() as client:
        refused, after = client.send_many([document, bank.write("CAM0050")])

    assert (refused.code, refused.error_codes, after.accepted) == ("GEN0004", ["EGEN0085"], True)


def test_any_other_request_is_refused(fx):
    with fx.client() as client, pytest.raises(Refused, match="too large"):
        client.call("RdeService/GetRegistration", rde="A" * 17 * 2**20)
