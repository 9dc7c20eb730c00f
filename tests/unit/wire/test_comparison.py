"""`lastro xsd --compare`."""

import json
import shutil

import pytest

from lastro_rsfn import catalogue
from lastro_rsfn.xsd import schemas
from tests.support import official
from tests.unit.test_offline_commands import lastro


def compare(path, *arguments):
    return lastro("xsd", "--compare", path, *arguments)


@pytest.fixture
def folder(tmp_path):
    (inner := tmp_path / "set" / "CAM").mkdir(parents=True)
    for code in ("CAM0057", "CAM0057E"):
        (inner / f"{code}.XSD").write_text(schemas.schema(code), "utf-8")
    return tmp_path / "set"


@official.needed
def test_the_layouts_differ_from_the_official_schemas_only_on_purpose():
    done = compare(official.PATH, "--json")

    found = {(one["path"], one["on_purpose"]) for one in json.loads(done.stdout)["differences"]}
    assert (done.exit_code, found) == (0, {("CAM0057/TpPessoaCli", True), ("CAM0057/CNPJ_CPFCli", True)})
    assert {code[:7] for code in official.SCHEMAS.codes} == catalogue.EVENTS


FIRST, LAST = (f'<xs:element name="{tag}" type="xs:gYearMonth"/>' for tag in ("AnoMesIni", "AnoMesFim"))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({'value="C|E"': 'value="C|E|X"'}, "CAM0057/TpDesemphCaml: pattern is C|E|X in the schema, and C|E in Lastro"),
        ({'maxOccurs="36"': 'maxOccurs="60"'}, "AnoMesComptc: maxOccurs is 60 in the schema, and 36 in Lastro"),
        ({FIRST: FIRST.replace("gYearMonth", "date")}, "AnoMesIni: the type is date in the schema, and gYearMonth"),
        ({'<xs:maxLength value="32"/>': ""}, "BCMSG/IdentdOperad: maxLength is none in the schema, and 32"),
        ({FIRST: ""}, "CAM0057/AnoMesIni: Lastro has this field, and the schema does not\n"),
        ({FIRST: FIRST + FIRST.replace("Ini", "X")}, "AnoMesX: the schema has this field, and Lastro does not"),
        ({FIRST: "", LAST: LAST + FIRST}, "AnoMesFim: it comes before AnoMesIni in the schema"),
        ({FIRST: "<xs:choice>" + FIRST, LAST: LAST + "</xs:choice>"}, "AnoMesIni: it excludes AnoMesFim in the schema"),
    ],
    ids=range(8),
)
def test_each_kind_of_difference_is_listed(folder, changes, words):
    assert compare(folder, "CAM0057").stdout == "0 differences in 1 event, 0 on purpose.\n"
    text = schemas.schema("CAM0057")
    for old, new in changes.items():
        text = text.replace(old, new)
    (folder / "CAM" / "CAM0057.XSD").write_text(text.replace("UTF-8", "UTF-16"), "utf-16")

    done = compare(shutil.make_archive(folder, "zip", folder), "CAM0057")

    assert done.exit_code == 1 and words in done.stdout, done.output


def test_a_schema_that_only_one_side_has_is_listed(folder):
    (folder / "cam0999.xsd").write_text("")

    lines = compare(folder).stdout.splitlines()

    assert {"CAM0021: the set has no such schema", "CAM0999: it is not in the catalogue that Lastro knows"} < set(lines)


@pytest.mark.parametrize(
    ("name", "content", "given", "words"),
    [
        ("a.zip", "", "none.zip", "No such file"),
        ("a.zip", "text", "a.zip", "neither a folder nor a ZIP file"),
        ("other/a.txt", "", "other", "has no schema named for its message"),
        ("CAM0057.xsd", "", ".", "more than one schema of CAM0057"),
        ("CAM/CAM0057.XSD", "<xs:schema", ".", "cannot read the schema of CAM0057"),
        ("CAM/CAM0057.XSD", "<a/>", ".", "declares no DOC"),
    ],
)
def test_a_set_that_cannot_be_read_is_refused_with_the_cause(folder, name, content, given, words):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(content)

    done = compare(folder / given, "CAM0057")

    assert done.exit_code == 1 and words in done.stderr, done.output
