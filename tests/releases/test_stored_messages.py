"""What release 0.2.0 took in keeps working, though some of it breaks the schemas that are now enforced."""

import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from lastro.api.gateway.v1 import gateway_pb2, gateway_pb2_grpc
from lastro_rsfn.checking.inspection import problems_in
from tests.support.system import System
from tests.unit.test_admission import NUOP, PLAIN
from tests.unit.test_check import DEMO, DIALECT, ROUTES, Admission

STORED = "SELECT document, verdict, xml FROM inbox JOIN sent ON ispb = sender AND seq = reply_seq ORDER BY number"


@pytest.mark.parametrize("left_open", [False, True], ids=["resent", "left-open"])
def test_each_stored_message_gets_the_reply_that_it_first_got(tmp_path, left_open):
    with tarfile.open(Path(__file__).parent / "0.2.0/data.tar.xz") as files:
        files.extractall(tmp_path, filter="data")
    with closing(sqlite3.connect(tmp_path / "data/gateway.sqlite")) as database, database:
        stored = database.execute(STORED).fetchall()
        if left_open:  # as if the gateway had died after the services' commits
            database.execute("UPDATE inbox SET verdict = NULL, reply_seq = NULL")
    assert any(problems_in(document.encode()) for document, _, _ in stored)

    with System(tmp_path) as system, system.channel("gateway") as channel:
        for document, verdict, xml in stored:
            reply = gateway_pb2_grpc.GatewayServiceStub(channel).Submit(gateway_pb2.SubmitRequest(xml=document)).reply
            assert reply.code == gateway_pb2.Reply.FromString(verdict).code, reply.faults
            assert left_open or reply.xml == xml
        invalid = next(document for document, _, _ in stored if problems_in(document.encode()))
        assert system.post(invalid.replace("<NumOpSEL>", "<NumOpSEL>0")).code == "GEN0004"


SLIPS = PLAIN.replace(NUOP, "11111111111003999999999").replace("USD<", "USD <").replace("Mesa 4", "<a>b</a>")


@pytest.mark.parametrize(
    ("document", "digest"),
    [
        (PLAIN, "d47eacec7555a75d3265487294d53a1a"),
        (
            PLAIN.replace("100000.00", "0100000.00").replace("Empréstimo", " Empréstimo"),
            "65e29983e4f5388ee29a3840c07e026d",
        ),
        (
            "\n" + SLIPS.replace("é", "e\u0301").replace("<DOC xmlns", "<a:DOC xmlns:a").replace("</DOC", "</a:DOC"),
            "08c6c16cbb886b7ab9d2ce925a97712c",
        ),
        ("\n" + DIALECT, "c70a40c3bb95187228a7152a6f6a07e0"),
    ],
    ids=["plain", "respelled", "invalid", "dialect"],
)
def test_a_message_has_the_digest_that_the_release_gave_it(document, digest):
    assert Admission(DEMO, ROUTES).readmit(document).digest.hex() == digest
