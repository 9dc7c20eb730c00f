"""Reading scenarios, and their placeholders."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from lastro import BadInput
from lastro.scenarios import finding
from lastro.scenarios.placeholders import filled
from lastro.scenarios.reading import read

SEND = '[[step]]\nsend = "CAM0050"\nfrom = "11111111"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("title = ", "not valid TOML"),
        ('title = "Nothing"', "there are no steps"),
        (SEND.replace("[[step]]", "[step]"), "in double brackets"),
        ('titel = "x"\n' + SEND, "key titel: a scenario has no such key; did you mean title?"),
        ('date = "03/10/2011"\n' + SEND, "key date: expected a date"),
        ('world = "missing.toml"\n' + SEND, "key world: cannot read"),
        ('world = "wrong.toml"\n' + SEND, "key world: "),
        pytest.param(f"title = {'1' * 5000}", "not valid TOML", id="a long integer"),
        ("values.today = 1\n" + SEND, "key values.today: today is always the business day"),
        (SEND + '[fields]\nVlrME = "1"', "key fields.VlrME: a step's own fields go under [step.fields]"),
        (SEND + '[[step]]\nname = "Next"\nsnd = "CAM0050"', "step 2 (Next): a step needs exactly one of"),
        ('[[step]]\nfault = "refus"', "did you mean refuse?"),
        ('[[step]]\nfault = "refuse"', "key error: it is missing"),
        ('[[step]]\nfault = "delay"\nseconds = "2"', "key seconds: expected seconds"),
        ('[[step]]\nfault = "duplicate"\nerror = "ECAM0503"', "has no such key"),
        ('[[step]]\nfault = "withhold"\nto = "${nobody}"', "nothing before this defines"),
        ("[[step]]\nresend = true", "no step before this sends"),
        ("[[step]]\nreset = false", "expected true"),
        (SEND + "advance = 1", "step 1: a step needs exactly one of"),
        (SEND.replace("CAM0050", "CAM050"), "key send: CAM050 is not a message that Lastro takes; did you mean"),
        ('[[step]]\nsend = "CAM0050"', "step 1, key from: it is missing"),
        (SEND.replace("11111111", "111"), "key from: expected an ISPB"),
        (SEND + 'fields.CodMoeda = "USD"', "key fields: CAM0050 has no CodMoeda; did you mean CodMoedaISOPos?"),
        (SEND + 'using = "usual"', "key using: there is no [fields.usual]"),
        (SEND + 'expect.Pos.VlrPosMoeda = "${sum}"', "key expect.Pos.VlrPosMoeda: nothing before this defines"),
        (SEND + 'fields.DtMovto = "${day}"\ncapture.day = "DtMovto"', "key fields.DtMovto: nothing before this"),
        (SEND + 'fields.DtMovto = "${today * 2}"', "cannot read ${today * 2}"),
        (SEND + 'fields.DtMovto = "${today"', "cannot read ${today"),
        (SEND + "capture.number = 1", "key capture.number: expected a tag"),
        (SEND + "refused = true", "key refused: expected a text"),
        ('[[step]]\noutbox = "11111111"', "key code: it is missing"),
        ('[[step]]\noutbox = "11111111"\ncode = "CAM0021R9"', "key code: Lastro sends no CAM0021R9"),
        ('[[step]]\noutbox = "11111111"\ncode = "CAM0021R2"\nwithin = inf', "key within: expected seconds"),
        (SEND + 'capture.who = "CNPJBaseIF"\n[[step]]\noutbox = "${who}"\ncode = "CAM0055"', "not yet captured"),
        ('[[step]]\ncall = "RdeService/GetRegistry"', "did you mean RdeService/GetRegistration?"),
        ('[[step]]\ncall = "bank.DayService/GetDay"', "key call: there is no service bank"),
        ('[[step]]\nimport = "trades"', "key import: give either rows or file"),
        ('[[step]]\nimport = "deals"\nrows = "a"', "there is no kind of import deals"),
        ('[[step]]\nimport = "trades"\nrows = "${client}"', "key rows: nothing before this"),
        ('[[step]]\nsend_file = "missing.xml"', "key send_file: cannot read"),
        ("[[step]]\nadvance = 0", "key advance: expected a number of business days"),
        ("[[step]]\nclock = 0", "key clock: expected a number of minutes, or a time"),
        ('[[step]]\nclock = "18h30"', "key clock: expected a number of minutes, or a time"),
    ],
)
def test_a_mistake_is_named_by_its_place(tmp_path, text, words):
    (tmp_path / "wrong.toml").write_text(text)

    with pytest.raises(BadInput) as mistake:
        read(tmp_path / "wrong.toml")

    assert words in str(mistake.value) and str(mistake.value).startswith(f"{tmp_path}/wrong.toml: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it_reads_the_same(tmp_path, encoding):
    text = finding.story("bmf-broker-day").read_text("utf-8").replace("Aroeira", "Ipê")
    (tmp_path / "clean.toml").write_text(text, "utf-8")
    (tmp_path / "saved.toml").write_text(text, encoding, newline="\r\n")

    assert replace(read(tmp_path / "saved.toml"), path=tmp_path / "clean.toml") == read(tmp_path / "clean.toml")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("${left}", "0.30"),
        ("${left - 0.10 - 0.2}", Decimal(0)),
        ("${count+left}", Decimal("2.30")),
        ("${today + count}", date(2011, 10, 14)),
        ("${due - 1}", date(2011, 10, 7)),
        ("A-${count}/${today}", "A-2/2011-10-11"),
        ("R$ 5, $${count}", "R$ 5, ${count}"),
    ],
)
def test_placeholders(text, value):
    assert filled(text, {"left": "0.30", "count": 2, "today": date(2011, 10, 11), "due": "2011-10-10"}) == value
