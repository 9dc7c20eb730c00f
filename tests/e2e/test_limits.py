"""Floods and slow readers get a refusal or a wait, and never more memory."""

import contextlib
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro_gateway.continuation import MOST_PARTS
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
        for _ in range(18):
            last = stack.enter_context(socket.create_connection(("127.0.0.1", fx.port), timeout=20))
            last.sendall(head + bytes(2_000_000))
        assert b"too many uploads" in last.recv(1000)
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
