import pytest

from lastro.api.contracts.v1 import contract_pb2
from lastro_contracts.domain.terms import ForeignClient, Terms
from lastro_market.refusal import Refusal
from lastro_runtime.rpc.mapping import from_proto, parse, to_proto
from tests.unit.cambio.builders import PAYER, some_terms


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"reais_in_cash": False, "foreign_party": PAYER},
        {"client": ForeignClient(document="1", country="AR", name="A")},
    ],
)
def test_a_value_survives_the_round_trip(changes):
    terms = some_terms(**changes)
    message = contract_pb2.Terms.FromString(to_proto(contract_pb2.Terms, terms).SerializeToString())
    assert from_proto(Terms, message) == parse(Terms, message) == terms


def test_parsing_names_every_bad_field():
    message = to_proto(contract_pb2.Terms, some_terms())
    message.amount, message.side, message.nature.group = "1e3", 9, ""
    message.ClearField("client")

    with pytest.raises(Refusal) as caught:
        parse(Terms, message)

    faults = {one.field: one.reason.code for one in caught.value.violations}
    assert faults == {"amount": "EGEN0079", "side": "EGEN0023", "nature.group": "EGEN0017", "client": "EGEN0017"}
