"""Floods and slow readers get a refusal or a wait, and never more memory."""

import contextlib
import select
import signal
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro.api.guarantees.v1 import settlement_pb2, settlement_pb2_grpc
from lastro_gateway.desk.intake.continuation import LIFETIME_SECONDS, MOST_PARTS
from lastro_runtime.rpc.paging import LARGEST_PAGE
from tests.support.messages import accepted, bounced, in_parts
from tests.support.system import eventually

MEGABYTE = "x" * 1_000_000
MEMORY_CAP = 500 * 2**20


def test_a_flood_of_large_messages_is_refused_once_the_gateway_is_full(fx, bank):
    gateway, position = fx.children()["gateway"], fx.children()["position"]
    documents = [bank.write("CAM0050", user_message=MEGABYTE).encode() for _ in range(40)]
    position.send_signal(signal.SIGSTOP)  # so that nothing can be answered
    try:
        with ThreadPoolExecutor(len(documents)) as pool:
            answers = [pool.submit(fx.http, "/rsfn", document) for document in documents]
            refusal = eventually(lambda: next((one.result() for one in answers if one.done()), None))
            assert gateway.memory_info().rss < MEMORY_CAP
            position.send_signal(signal.SIGCONT)
    finally:
        position.send_signal(signal.SIGCONT)

    assert refusal[0] == 503 and "too many" in refusal[2]["Lastro-Error"]
    accepted(fx.post(documents[-1]))


def test_uploads_that_never_end_hold_only_so_much(fx, bank):
    head = b"POST /rsfn HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2100000\r\n\r\n"
    with contextlib.ExitStack() as stack:
        uploads = [stack.enter_context(socket.create_connection(("127.0.0.1", fx.port), timeout=20)) for _ in range(18)]
        for upload in uploads:
            upload.sendall(head + bytes(2_000_000))
        answered = select.select(uploads, [], [], 20)[0]
        assert b"too many uploads" in answered[0].recv(1000)
    eventually(lambda: fx.http("/rsfn", bank.write("CAM0050", user_message=MEGABYTE).encode())[0] == 200)


def test_a_stream_whose_replies_are_not_read_is_not_read_either(fx, bank):
    sent = []

    def requests():
        for _ in range(300):
            sent.append(1)
            document = bank.write("CAM0050", DtMovto="2000-01-03", user_message=MEGABYTE)  # an E reply returns it all
            yield gateway_pb2.SubmitStreamRequest(documents=[document.encode()])

    def stalled():
        before = len(sent)
        accepted(bank.send("GEN0003")), fx.cli("day", "show")  # others are served meanwhile
        return before == len(sent)

    with fx.channel("gateway") as channel:
        replies = gateway_pb2_grpc.GatewayServiceStub(channel).SubmitStream(requests())
        eventually(stalled)
        assert 0 < len(sent) < 150 and fx.children()["gateway"].memory_info().rss < MEMORY_CAP
        replies.cancel()


def test_a_message_has_only_so_many_parts(fx, bank):
    *allowed, one_more = in_parts(*[bank.write("CAM0027", **bank.settlement(1, 1))] * (MOST_PARTS + 1))

    assert {fx.http("/rsfn", part.encode())[0] for part in allowed} == {202}
    assert bounced(fx.post(one_more)) == "EGEN0045"


def test_a_senders_text_stays_text(fx, bank):
    text = '</MsgECO>&amp;\r\nX-Evil: 1\n{"level": "x"}'
    assert accepted(bank.send("GEN0001", MsgECO=text))["MsgECO"] == text

    status, _, headers = fx.http("/rsfn/outbox/a%0D%0AX-Evil:%201?after=%0D%0AX-Evil:%201")
    assert (status, headers["X-Evil"]) == (422, None) and "X-Evil" not in fx.log()
    assert fx.http(f"/rsfn/files/{bank.ispb}/..%2F..%2Forigin.json%00")[0] == 404


def test_a_message_whose_last_part_is_overdue_is_given_up(fx, bank):
    first, last = in_parts(*[bank.write("CAM0027", **bank.settlement(bank.contract(), 1))] * 2)
    assert fx.http("/rsfn", first.encode())[0] == 202

    with contextlib.closing(sqlite3.connect(fx.folder / "data/gateway.sqlite")) as database, database:
        database.execute("UPDATE continuations SET expires_at = expires_at - ?", [LIFETIME_SECONDS])

    assert bounced(fx.delivered(bank.ispb, "GEN0004")) == "EGEN0039"
    assert bounced(fx.post(last)) == "EGEN0045"


def test_a_page_has_only_so_many_messages_and_so_much_text(fx, bank):
    echoes = [bank.write("GEN0001", MsgECO="x").encode() for _ in range(LARGEST_PAGE + 1)]
    large = [bank.write("CAM0050", DtMovto="2000-01-03", user_message=MEGABYTE).encode() for _ in range(3)]
    with fx.channel("gateway") as channel:
        gateway = gateway_pb2_grpc.GatewayServiceStub(channel)
        list(gateway.SubmitStream(iter([gateway_pb2.SubmitStreamRequest(documents=echoes + large)])))
        pages = [
            gateway.ListOutbox(gateway_pb2.ListOutboxRequest(ispb=bank.ispb, page_size=10**6, newest_first=newest))
            for newest in (False, True)
        ]
    assert [len(page.messages) for page in pages] == [LARGEST_PAGE, 2]


def test_an_import_has_only_so_many_bytes_and_rows(fx, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**33)  # sparse
    assert "more than 128 MiB" in fx.cli("guarantees", "import", "trades", tmp_path / "huge.csv").stderr

    part = settlement_pb2.RecordBusinessRequest(rows=[{"client": "1-1-1"}] * 10_000)
    with fx.channel("guarantees") as channel, pytest.raises(grpc.RpcError, match="split it into parts"):
        settlement_pb2_grpc.SettlementServiceStub(channel).RecordBusiness(iter([part] * 100))
    assert fx.children()["guarantees"].memory_info().rss < MEMORY_CAP
