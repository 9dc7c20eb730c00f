"""The gateway's own work: channels, resends, outboxes, continuation and the GEN messages."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc, traffic_pb2, traffic_pb2_grpc
from tests.support.fx import BROKER, Bank, signed_position
from tests.support.messages import Message, accepted, bounced, cnpj, in_parts
from tests.support.system import eventually


@pytest.fixture
def gateway(fx):
    with fx.channel("gateway") as channel:
        yield gateway_pb2_grpc.GatewayServiceStub(channel)


def test_the_echo_turns_the_parties_round(bank):
    reply = accepted(bank.send("GEN0001", MsgECO="Olá & <até>"))
    assert (reply["MsgECO"], reply["ISPBEmissor"], reply["ISPBDestinatario"]) == ("Olá & <até>", "00038166", bank.ispb)


@pytest.mark.parametrize(
    ("sent", "answered"), [("utf-16-be", "utf-16-be"), ("utf-16", "utf-16-be"), ("utf-8", "utf-8")]
)
def test_the_reply_follows_the_requests_encoding(fx, bank, sent, answered):
    status, body, _ = fx.http("/rsfn", bank.write("GEN0001", MsgECO="Olá").encode(sent))
    assert status == 200 and "<MsgECO>Olá<".encode(answered) in body


def test_a_wrong_day_and_a_bad_value_are_both_marked(bank):
    reply = bank.register(DtMovto="2011-10-04", VlrME="-1")
    assert reply.errors == {"VlrME": "ECAM0520", "DtMovto": "EGEN1010"} and "business day: 2011-10-03" in reply.words


def test_a_resend_gets_the_first_reply_and_has_no_second_effect(fx, bank):
    contract = bank.write("CAM0021", **bank.terms(CNPJCortr=cnpj(BROKER)))
    query = bank.write("CAM0050")
    before = fx.post(query).xml
    with ThreadPoolExecutor(8) as pool:
        replies = {reply.xml for reply in pool.map(fx.post, [contract] * 8)}

    assert replies == {fx.post(contract.replace("><", ">\n <").encode("utf-16")).xml}
    assert fx.post(query).xml == before
    assert bounced(fx.post(contract.replace("USD", "EUR"))) == "EGEN0011"
    assert [message.code for message in fx.outbox(bank.ispb)] == ["CAM0050R1", "CAM0021R1", "GEN0004"]
    assert bank.positions() == {"USD": 100}


def test_a_bounce_explains_itself_and_leaves_the_nuop_free(fx, bank):
    document = bank.write("CAM0050")
    broken = document.replace("<DtMovto>", "<Côr>azul</Côr><DtMovto>")

    reply = fx.post(broken)

    assert (bounced(reply), reply["IdentdDestinatario"]) == ("EGEN0018", bank.ispb)
    assert reply["Hist"].startswith("Côr: ") and reply.words.startswith("EGEN0018 C%C3%B4r: ")
    assert fx.post(broken).xml == reply.xml
    assert reply["NUOpOr"] == accepted(fx.post(document))["NUOp"] != reply["NUOp"]


def test_what_is_no_message_at_all_is_still_answered(fx):
    assert [bounced(fx.post(junk)) for junk in (b"", b"\xff\xfe\x00", b'{"a": 1}')] == ["EGEN0001"] * 3
    status, body, _ = fx.http("/rsfn", b" " * 3_000_000)
    assert (status, bounced(Message(body.decode()))) == (413, "EGEN0085")


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("/rsfn/outbox/00000001", None, 404, "EGEN0005"),
        (f"/rsfn/outbox/{BROKER}?after=x", None, 422, "after"),
        (f"/rsfn/files/{BROKER}/none.xml", None, 404, "EGEN9005"),
        ("/day", b"[]", 422, "expected a body like"),
        ("/day", b'{"date": "2011-09-30"}', 422, "cannot move back"),
        ("/day", b'{"date": "2011-10-12"}', 422, "next: 2011-10-13"),
        ("/day", b'{"date": "2111-10-13"}', 422, "ten years"),
    ],
)
def test_a_bad_request_names_its_cause(fx, path, body, status, words):
    found, answer, _ = fx.http(path, body)
    assert found == status and words in json.loads(answer)["error"]
    assert json.loads(fx.http("/day")[1]) == {"date": "2011-10-03"}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Origin": "https://page.example"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_a_web_page_cannot_drive_the_gateway(fx, bank, headers, status):
    assert fx.http("/rsfn", bank.write("CAM0050").encode(), headers)[0] == status
    assert len(fx.outbox(bank.ispb)) == (status == 200)


def test_a_stream_takes_effect_in_order_and_the_outbox_pages(fx, bank, gateway):
    first = int(bank.contract(amount=1))
    documents = [bank.write("CAM0021", **bank.terms(amount=1)) for _ in range(120)]
    documents += [bank.write("CAM0027", **bank.settlement(first + 120, 1)), "junk", bank.write("CAM0050")]
    requests = (gateway_pb2.SubmitStreamRequest(documents=[document.encode()]) for document in documents)

    replies = [reply for response in gateway.SubmitStream(requests) for reply in response.replies]

    assert [int(Message(reply.xml)["RegOpCaml"]) - first for reply in replies[:120]] == list(range(1, 121))
    assert [reply.code for reply in replies[120:]] == ["CAM0027R1", "GEN0004", "CAM0050R1"]
    assert signed_position(Message(replies[-1].xml)) == 121
    assert len(json.loads(fx.http(f"/rsfn/outbox/{bank.ispb}")[1])["messages"]) == 100
    assert len(fx.outbox(bank.ispb)) == 123


def test_grpc_submits_one_and_follows_an_outbox(bank, gateway):
    bank.contract()
    followed = gateway.FollowOutbox(gateway_pb2.FollowOutboxRequest(ispb=bank.ispb), timeout=30)
    assert next(followed).message.code == "CAM0021R1"

    reply = gateway.Submit(gateway_pb2.SubmitRequest(xml=bank.write("CAM0027", **bank.settlement(10**11, 1)))).reply

    assert (reply.outcome, reply.faults[0].code, reply.faults[0].tag) == (
        gateway_pb2.OUTCOME_REFUSED,
        "ECAM0641",
        "RegOpCaml",
    )
    assert next(followed).message == gateway_pb2.OutboxMessage(seq=2, code="CAM0027E", xml=reply.xml)
    followed.cancel()


def test_a_settlement_in_parts_takes_effect_once_with_its_last(fx, bank):
    contract = bank.contract()
    first, second, last = in_parts(*[bank.write("CAM0027", **bank.settlement(contract, 30))] * 3)

    assert bounced(fx.post(second)) == "EGEN0045"
    assert [fx.http("/rsfn", part.encode())[0] for part in (first, first, second)] == [202] * 3
    assert bounced(fx.post(last.replace("30.00", "31.00"))) == "EGEN0040"
    assert bank.open_balance(contract) == 100
    assert accepted(fx.post(last)).xml == fx.post(last).xml
    assert bank.open_balance(contract) == 70


def test_clauses_in_parts_are_joined_and_go_out_in_as_few_parts_as_fit(fx, bank):
    def part(*codes, length=2000):
        clauses = [{"CodClausEspfcoIF": code, "TxtClausEspfcoIF": "x" * length} for code in codes]
        return bank.write("CAM0036", NumCtrlIF="1", CNPJBaseCortr=BROKER, ClausEspfcoIF=clauses)

    *first, last = in_parts(part(*"ABCDEFGH"), part("I"), part(*"JKLMNO"))
    assert [fx.http("/rsfn", one.encode())[0] for one in first] == [202, 202]
    nuop = accepted(fx.post(last))["NUOp"]

    copies = [copy for copy in fx.outbox(BROKER) if copy["NUOp"] == nuop]
    codes = ["".join(clause["CodClausEspfcoIF"] for clause in copy.all("ClausEspfcoIF")) for copy in copies]
    assert (codes, [copy["NumSeq"] + copy["IndrCont"] for copy in copies]) == (["ABCDEFGHIJKLM", "NO"], ["1S", "2N"])
    first, last = in_parts(part(*range(15), length=1), part(*range(6), length=1))
    assert (fx.http("/rsfn", first.encode())[0], bounced(fx.post(last))) == (202, "EGEN0043")


def test_a_bad_value_in_a_part_ends_the_message(fx, bank):
    first, _ = in_parts(*[bank.write("CAM0027", **bank.settlement(1, 30, TpRelcVinc="-1"))] * 2)
    assert fx.post(first).errors == {"TpRelcVinc": "EGEN0023"}


def test_gen0003_reports_the_last_message_taken_in(fx, bank):
    nuop = bank.register()["NUOp"]
    bounced(fx.post(bank.write("CAM0050")[:-3]))

    reply = accepted(bank.send("GEN0003"))
    assert (reply["NumUltOp"], reply["DtHrUltMsg"][:10]) == (nuop, fx.today)


def test_gen0012_copies_only_ones_own_messages(fx, bank):
    original = accepted(bank.register())

    assert accepted(bank.send("GEN0012", TpTransm="U", NUOpOr=original["NUOp"]))["USERMSG"] == original.xml
    as_file = accepted(bank.send("GEN0012", TpTransm="E", NumCtrlSistOr=original["RegOpCaml"]))
    assert fx.http(f"/rsfn/files/{bank.ispb}/{as_file['IdentdArq']}")[1].decode("utf-16-be") == original.xml + "\n"
    assert fx.http(f"/rsfn/files/{BROKER}/{as_file['IdentdArq']}")[0] == 404
    assert Bank(fx).send("GEN0012", TpTransm="U", NUOpOr=original["NUOp"]).errors == {"NUOpOr": "EGEN0026"}
    of_another = {"NUOpOr": original["NUOp"], "NumCtrlSistOr": bank.contract()}
    assert bank.send("GEN0012", TpTransm="U", **of_another).errors == {"NumCtrlSistOr": "EGEN0025"}


def test_gen0012_knows_its_ways_and_puts_what_usermsg_cannot_hold_in_a_file(fx, bank):
    refused = bank.register(VlrMN="1.00", user_message="x" * (2**20 - 100))

    assert bank.send("GEN0012", TpTransm="Z", NUOpOr=refused["NUOp"]).errors == {"TpTransm": "EGEN0033"}
    copy = accepted(bank.send("GEN0012", TpTransm="U", NUOpOr=refused["NUOp"]))
    assert "IdentdArq" in copy and "USERMSG" not in copy


def under(nuop, document):
    return re.sub("(?<=<NUOp>)[0-9]+", nuop, document)


@pytest.mark.parametrize(("domain", "day"), [("SPB02", "111003"), ("MES03", "20111003")])
def test_a_gen_message_and_its_gen0004_travel_in_any_domain(fx, bank, domain, day):
    nuop = f"{bank.ispb}{day}".ljust(23, "9")
    echo = under(nuop, bank.write("GEN0001", MsgECO="")).replace("MES01", domain)

    assert accepted(fx.post(echo)).matches(DomSist=domain, MsgECO="")
    error = fx.post(echo.replace("MsgECO", "Eco"))
    assert error.matches(DomSist=domain, NUOpOr=nuop) and error["NUOp"].startswith(f"00038166{day}")


def test_a_gen0004_never_quotes_a_malformed_nuop(fx, bank):
    for nuop in ("X" * 23, f"{bank.ispb}20111399".ljust(23, "9")):
        assert fx.post(under(nuop, bank.write("CAM0050"))).matches(ErroGEN="EGEN0013", NUOpOr=None)


def test_a_participants_error_message_is_recorded_and_never_answered(fx, bank):
    def turned_round(reply):
        return reply.xml.replace("Emissor>00038166<", f"Emissor>{bank.ispb}<")

    reports = [turned_round(bank.register(VlrMN=amount)) for amount in ("1.00", "1,00")]

    assert [fx.http("/rsfn", one.encode())[:2] for one in reports * 2] == [(202, b"")] * 4
    with fx.channel("gateway") as channel:
        request = traffic_pb2.ListReceivedRequest(filter={"participant": bank.ispb})
        received = traffic_pb2_grpc.TrafficServiceStub(channel).ListReceived(request).messages
    assert [one.code for one in received] == ["GEN0004", "CAM0021E", "", "CAM0021"]
    assert len(fx.outbox(bank.ispb)) == 2


def test_a_drop_folder_waits_for_a_whole_file_and_answers_in_kind(fx, bank):
    folder, other = fx.folder / "data/psta" / bank.ispb, Bank(fx)
    whole = bank.write("CAM0021", **bank.terms()).encode("utf-16-be")
    (folder / "in/a-half.xml").write_bytes(whole[:600])
    (folder / "in/b-echo.xml").write_text(bank.write("GEN0001", MsgECO="x"))
    (folder / "in/c-of-another.xml").write_text(other.write("CAM0021", **other.terms()))

    def answers(count):
        eventually(lambda: len(list(folder.glob("taken/*"))) == count)
        return sorted(folder.glob("out/*.xml"))

    assert [path.name for path in answers(2)] == ["000000001-GEN0001R1.xml", "000000002-GEN0004.xml"]
    assert (bounced(Message(answers(2)[1].read_text())), other.positions()) == ("EGEN0153", {})
    with (folder / "in/a-half.xml").open("ab") as file:
        file.write(whole[600:])
    (folder / "in/d-twin.xml").write_bytes(whole)

    assert accepted(Message(answers(4)[2].read_text("utf-16-be"))).code == "CAM0021R1"
    assert bank.positions() == {"USD": 100}
    assert (len(answers(4)), list(folder.glob("in/*"))) == (3, [])
