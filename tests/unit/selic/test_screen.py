"""Reading the entry screen's fields."""

import pytest

from lastro.api.selic.v1 import operation_pb2 as pb
from lastro.api.selic.v1.operations_pb2 import EnterCommandRequest
from lastro.selic.screen import Screen, ScreenError

REPO = "OPE=1054 TIT=100000 CED=1111.00.00-1 CES=222200001 D/C=1 DTR=28022001 NOP=150000 VENC=23022002 FACE/QT=1000"


def screen(*words, base=REPO):
    typed = {word.partition("=")[0]: word for word in [*base.split(), *words]}
    return Screen(typed.values())


def test_the_manuals_screen_becomes_a_command():
    typed = screen("PU=90000000000", "puret=5", "VLF_IDA=90000000", "LIQ CED=33333333", "LIQCES=44444444", "STR=")
    request = EnterCommandRequest(**typed.request("11111111"))

    assert (request.trade.price, request.repo.return_price) == ("900.00000000", "0.00000005")
    assert (request.trade.amount, request.trade.seller_account) == ("900000.00", "111100001")
    assert (request.trade.security.maturity, request.repo.return_date) == ("2002-02-23", "2001-02-28")
    assert (request.command.side, request.command.settling_bank) == (pb.SIDE_SELLER, "33333333")
    assert [typed.name_of(path) for path in ("command.settling_bank", "repo.return_price")] == ["LIQ CED", "PURET"]


@pytest.mark.parametrize(
    ("word", "words"),
    [
        ("PU=900,00", "PU: expected digits only"),
        ("VENC=20020223", "VENC: expected DDMMAAAA"),
        ("VENC=30022002", "VENC: there is no such date"),
        ("D/C=D", "D/C: expected 1 or 2"),
        ("D/C=", "D/C: operation 1054 needs it"),
        ("NOP=1234567", "NOP: expected up to 6 digits"),
        ("DC=2", "D/C: it is given twice"),
        ("PRICE=1", "PRICE: expected NAME=VALUE"),
        ("NOPRET=900000", "NOPRET: it stays blank"),
        ("DTO=22022001", "DTO: it stays blank in operation 1054"),
        ("OPE=1354", "DTO: operation 1354 needs it"),
        ("OPE=1043", "DTR: it stays blank in operation 1043"),
        ("OPE=1343", "OPE: expected one of"),
    ],
)
def test_a_mistake_names_its_field(word, words):
    with pytest.raises(ScreenError, match=words):
        screen(word)


@pytest.mark.parametrize(
    ("code", "good_day", "bad_day", "words"),
    [
        ("1354", "2001-02-28", "2001-03-01", "so the operation is 1554"),
        ("1554", "2001-02-28", "2001-02-23", "so the operation is 1354"),
        ("1354", "2001-02-23", "2001-02-22", "DTO: operation 1354 is for a day before"),
    ],
)
def test_a_back_dating_code_suits_the_dates(code, good_day, bad_day, words):
    typed = screen(f"OPE={code}", "DTO=22022001")
    typed.check_dating(good_day)

    with pytest.raises(ScreenError, match=words):
        typed.check_dating(bad_day)
