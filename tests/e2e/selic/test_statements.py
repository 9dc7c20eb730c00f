"""STR0014, by message and by file."""

import pytest

from lastro.api.selic.v1 import operation_pb2, operations_pb2, operations_pb2_grpc
from lastro_rsfn import codec, served
from lastro_rsfn.layouts.selic import SEL1096R1
from tests.support.messages import accepted
from tests.support.selic import FAR, WEDNESDAY

SALES = 201  # one more than a reply holds


@pytest.fixture(scope="module")
def busy(wire):
    """A bank that has sold one bond at each price from 1 up."""
    seller, buyer = wire.bank(), wire.bank()
    with wire.system.channel("selic") as channel:
        enter = operations_pb2_grpc.OperationServiceStub(channel).EnterCommand
        trade = {"seller_account": seller.own, "buyer_account": buyer.own, "quantity": 1}
        trade["security"] = {"code": "100000", "maturity": str(FAR)}
        calls = [
            enter.future(
                operations_pb2.EnterCommandRequest(
                    number=700_000 + price,
                    command={"participant": bank.ispb, "side": side},
                    trade=trade | {"price": str(price)},
                    outright={},
                )
            )
            for price in range(1, SALES + 1)
            for bank, side in ((seller, operation_pb2.SIDE_SELLER), (buyer, operation_pb2.SIDE_BUYER))
        ]
        assert sum(call.result().receipt.state == operation_pb2.STATE_SETTLED for call in calls) == SALES
    return seller


def file_of(wire, bank, reply, kind="application/xml"):
    status, content, headers = wire.system.http(f"/rsfn/files/{bank.ispb}/{reply['IdentdArq']}")
    assert (status, len(content), headers.get_content_type()) == (200, reply.number("TamArq"), kind)
    return content.decode("utf-16-be")


def test_a_line_names_the_message_that_moved_the_reserves(wire):
    seller, buyer = wire.bank(), wire.bank()
    paid = wire.both("SEL1054", wire.repo(seller.own, buyer.own, WEDNESDAY, TpCompr="03"))

    statement = accepted(wire.system.send("STR0014", buyer.ispb, TpRet="M"))

    (line,) = statement.all("Lanc")
    tags = "CodMsgOr", "NumCtrlIF_LDLOr", "ISPBCtrapart", "NumCtrlSTROr", "DtHrSit", "TpDeb_Cred", "VlrLanc"
    expected = ["SEL1054", paid["NumCtrlIF"], seller.ispb, paid["NumCtrlSTR"], paid["DtHrSit"], "D", "900000.00"]
    assert [line[tag] for tag in tags] == expected
    assert (statement.number("SldInial"), statement.number("SldFinl")) == (10_000_000, wire.reserves(buyer.ispb))
    assert "IdentdArq" not in statement
    late = wire.system.send("STR0014", buyer.ispb, TpRet="M", DtHrIni=f"{WEDNESDAY}T10:00:00")
    assert late.errors == {"DtHrIni": "ESTR0150"}


def test_a_long_statement_comes_in_parts_and_names_the_file_that_has_every_line(wire, busy):
    reply = accepted(wire.system.send("STR0014", busy.ispb, TpRet="M"))

    parts = [one for one in wire.system.outbox(busy.ispb) if one.code == "STR0014R1" and one["NUOp"] == reply["NUOp"]]
    assert sum(len(part.all("Lanc")) for part in parts) == 200
    assert max(len(part.xml.partition("</BCMSG>")[2].removesuffix("</DOC>")) for part in parts) <= 30_000
    assert reply.number("SldFinl") == wire.reserves(busy.ispb) == 10_000_000 + sum(range(SALES + 1))
    assert file_of(wire, busy, reply).count("<VlrLanc>") == SALES


def test_a_positional_file_has_the_catalogues_records(wire, busy):
    reply = accepted(wire.system.send("STR0014", busy.ispb, TpRet="P", NumCtrlIF_LDL="C7"))

    first, head, *rows, last = records = file_of(wire, busy, reply, "text/plain").splitlines()

    assert "Lanc" not in reply and {len(record) for record in records} == {440}
    assert first.startswith(f"00{busy.ispb}{'C7':20}20010223") and last.rstrip().endswith(f"{SALES + 3:08}")
    balances = f"{1_000_000_000:019}{int(reply.number('SldFinl') * 100):019}"
    assert head.startswith(f"01STR0014R1{'C7':20}{busy.ispb}2001-02-23T00:00:00{balances}")
    assert sorted(row.rstrip()[-20:] for row in rows) == [f"C{100 * price:019}" for price in range(1, SALES + 1)]


def test_a_day_before_the_first_has_the_opening_balance_and_no_lines(wire, busy):
    early = accepted(wire.system.send("STR0014", busy.ispb, TpRet="M", DtMovto="2001-02-22"))

    assert "Lanc" not in early and early.number("SldInial") == early.number("SldFinl") == 10_000_000
    assert "EGEN0050" not in wire.system.send("STR0014", busy.ispb, TpRet="X", DtMovto="0001-01-01").xml


def test_the_only_other_reply_with_a_list_fits_at_its_longest():
    amount = "9" * 17
    limit = {"IFLiqdant": "1" * 8, "IFNLiqdant": "2" * 8, "VlrLimFinancDft": amount, "SldVlrLimFinanc": amount}
    fields = {"NumCtrlIF": "&" * 20, "ISPBIF": "1" * 8, "DtHrBC": f"{WEDNESDAY}T10:00:00", "DtMovto": WEDNESDAY}
    with_lists = [code for code, one in served.layouts().items() if any(field.most > 1 for field in one.fields)]

    assert [code for code in with_lists if code.startswith("SEL")] == ["SEL1096R1"]
    assert len(codec.write(SEL1096R1, fields | {"LimFinanc": [limit] * SEL1096R1.by_name["LimFinanc"].most})) < 29_900
