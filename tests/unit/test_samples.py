"""Choosing a sample's sender and values."""

import re
from datetime import date

import pytest

from lastro.samples import SampleError, compose
from lastro_world import World, demo_world_text
from tests.support.messages import Message

DEMO = World.parse(demo_world_text())
FRIDAY = date(2011, 10, 7)


def made(code, world=DEMO, **values):
    return Message(compose(code, world, FRIDAY, values=values).xml)


def test_each_sample_has_numbers_of_its_own():
    messages = [made("SEL1054") for _ in range(50)]

    assert [len({one[tag] for one in messages}) for tag in ("NUOp", "NumCtrlIF", "NumOpSEL")] == [50] * 3
    assert messages[0]["DtOpRet"] == "2011-10-10"


def test_a_repo_on_the_eve_of_the_redemption_is_intraday():
    repo = made("SEL1054", World.parse(demo_world_text().replace("2099-01-01", "2011-10-08").replace("2027-", "2010-")))

    assert (repo["DtOpRet"], repo["PURet"]) == (str(FRIDAY), repo["PU"])


def test_totals_follow_the_values_given_unless_they_are_given_too():
    assert made("CAM0021", VlrME="10.01", TaxCam="1.5")["VlrMN"] == "15.01"
    assert made("CAM0021", VlrME="10.01", VlrMN="1")["VlrMN"] == "1"
    assert made("SEL1054", QtdTit="3", PURet="901")["VlrFinancRet"] == "2703.00"


def test_a_value_reaches_a_group_the_envelope_or_a_place_in_a_list():
    legs = made("CAM0012", **{"Contr[1].CodMoedaISO": "GBP", "NomCidParcrExtr": "A & B", "USERMSG": "<x>"})
    foreigner = made("CAM0021", IdentdPessoaCli="1", CodPaisEmsIdentdPessoaCli="AR", NomCli="Inés", RDE="")

    assert [leg["CodMoedaISO"] for leg in legs.all("Contr")] == ["USD", "GBP"]
    assert (legs["NomCidParcrExtr"], legs["USERMSG"]) == ("A & B", "<x>")
    assert foreigner["NomCli"] == "Inés" and "CliComCadRFB" not in foreigner and "RDE" not in foreigner


def test_a_gap_is_told_until_its_tag_is_given():
    assert compose("CAM0028", DEMO, FRIDAY).gaps == ("11111111 has no open contract (CAM0021); fill in RegOpCaml",)
    assert compose("CAM0028", DEMO, FRIDAY, values={"RegOpCaml": "7"}).gaps == ()


def test_the_sender_is_the_first_that_has_what_it_needs_and_keeps_to_its_numbers():
    text = demo_world_text().replace('winner = "11111111"', 'winner = "22222222"')
    text += '[[selic_profile]]\nispb = "22222222"\noperation_numbers = { first = 7, last = 7 }'

    purchase = made("SEL1007", World.parse(text))

    assert (purchase["ISPBIF"], purchase["CtCes"], purchase["NumOpSEL"]) == ("22222222", "222200001", "000007")


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        ("CAM0058", {}, "not a request that Lastro serves"),
        ("CAM0021", {"sender": "33333333"}, "it needs the role fx_bank"),
        ("GEN0001", {"sender": "1"}, "it is not a participant"),
        ("CAM0021", {"values": {"vlrme": "1"}}, "did you mean VlrME?"),
        ("CAM0021", {"values": {"CliComCadRFB": "1"}}, "such as CliComCadRFB.TpPessoaCli"),
        ("CAM0012", {"values": {"Contr[2].VlrME": "1"}}, "Contr[2] is out of reach"),
    ],
)
def test_what_cannot_be_made_is_told_in_words(code, options, words):
    with pytest.raises(SampleError, match=re.escape(words)):
        compose(code, DEMO, FRIDAY, **options)
