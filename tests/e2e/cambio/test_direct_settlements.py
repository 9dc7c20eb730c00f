"""A settlement takes one way, by contracts alone or by the saga, however often it is asked for."""

from lastro.api.contracts.v1 import settlements_pb2, settlements_pb2_grpc
from lastro.api.fx.v1 import fx_pb2
from tests.support.messages import accepted


def settle(fx, bank, contract, request_id):
    payer = fx_pb2.ForeignParty(country="US", name="Example Inc", relationship="20")
    request = settlements_pb2.SettleDirectlyRequest(
        request_id=f"{bank.ispb}/{request_id}",
        bank=bank.ispb,
        contract=int(contract),
        settlement=fx_pb2.Settlement(event_date=fx.today, amount="30.00", foreign_party=payer),
    )
    with fx.channel("contracts") as channel:
        return settlements_pb2_grpc.SettlementServiceStub(channel).SettleDirectly(request)


def test_a_retry_settles_nothing_more(fx, bank):
    contract = bank.contract()

    first, again = settle(fx, bank, contract, "a"), settle(fx, bank, contract, "a")

    assert (first, first.sequence, first.needs_saga) == (again, 2, False)
    assert bank.open_balance(contract) == 70


def test_what_was_sent_to_the_saga_stays_there_though_the_contract_loses_its_rde(fx, bank):
    contract = bank.contract("C", 100, "70016", RDE=bank.rof)
    assert settle(fx, bank, contract, "a") == settlements_pb2.SettleDirectlyResponse(needs_saga=True)

    accepted(bank.send("CAM0024", RegOpCaml=contract, RDE="00000000"))

    assert settle(fx, bank, contract, "a").needs_saga
    assert bank.open_balance(contract) == 100
    assert settle(fx, bank, contract, "b").open_balance == "70.00"
