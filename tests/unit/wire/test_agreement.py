"""Whatever is done to a request, the gateway and `lastro check` give the verdict of a schema validator."""

import random
import re
from functools import cache
from itertools import groupby

import pytest
from lxml import etree

from lastro import samples
from lastro.calling.writing import enveloped
from lastro_gateway.desk.intake.admission import Bounced
from lastro_market.errors.general import Fault
from lastro_market.formats.xsd import Moment, Numeric
from lastro_market.refusal import Refusal
from lastro_rsfn import codec, envelope
from lastro_rsfn.layout import Layout
from lastro_rsfn.served import REQUESTS
from tests.support import official
from tests.support.system import ROOT
from tests.unit.test_check import DEMO, TODAY, admit, assert_agrees, schema_of

CHANGES_A_REQUEST = 25
# What the catalogue's general rules refuse, and a schema cannot.
BEYOND_A_SCHEMA = {
    *(Fault.UNKNOWN_SENDER, Fault.SENDER_MISMATCH, Fault.WRONG_RECIPIENT, Fault.WRONG_DOMAIN),
    *(Fault.NUOP_MALFORMED, Fault.NUOP_OF_ANOTHER, Fault.BAD_CHARACTER),
}
CODES = ["S", "C", "1", "01", "10007", "1" * 8, "1" * 9, "1" * 11, "1" * 14, "1" * 23, "A" * 8]
NUMBERS = re.findall("[^ ]+", "0 -0 +1 -1 01 .5 5. . - 1.0 200.0000 0.001 1,5 1e2 1_0 NaN 1\xa0 00000000000007 \u0661")
MOMENTS = re.findall(
    r"\S+",
    """2011-10 2011-13 2011-10Z 2011-10-03 2011-10-03-03:00 2011-10-03+14:01 2011-02-29 2000-02-29 2100-02-29 0001-01-01
    0000-01-01 -2011-10-03 12011-10-03 02011-10-03 20111003 2011-10-3 2011-10-03T10:00 2011-10-03T10:00:00 10:00:00
    2011-10-03T24:00:00 2011-10-03T24:00:01 2011-10-03T10:00:60 2011-10-03T10:00:00.123Z 10:00:00-03:00""",
)


def is_taken(format_, text):
    try:
        format_.value_of(text)
    except Refusal:
        return False
    return True


def made_up(layout, chance):
    """Valid fields, with most of the optional ones."""
    fields = {}
    for choice, run in groupby(layout.fields, lambda field: field.choice):
        for field in run if choice is None else [chance.choice(list(run))]:
            if field.least or chance.random() < 0.8:
                fields[field.name] = [a_value(field.content, chance) for _ in range(max(field.least, 1))]
    return fields


def a_value(content, chance):
    if isinstance(content, Layout):
        return made_up(content, chance)
    texts = *CODES, *MOMENTS, "CAM0001", "A" * getattr(content, "shortest", 1)
    return next(text for text in texts if is_taken(content, text))


def another_text(format_, text, chance):
    """One at an edge of the type, or in an unusual spelling."""
    if isinstance(format_, Moment):
        return chance.choice(["", *MOMENTS])
    if isinstance(format_, Numeric):
        whole, places = (
            (format_.whole or format_.digits) + chance.randint(-1, 1),
            format_.places + chance.randint(-1, 1),
        )
        edges = "9" * whole, f"{'9' * whole}.{'9' * places}", f"0.{'9' * places}", f"-{'9' * whole}", f"\n{text} "
        return chance.choice(chance.choice([edges, ["", *NUMBERS]]))
    edges = [
        letter * (length + chance.randint(-1, 1)) for letter in "A1é " for length in (format_.shortest, format_.longest)
    ]
    return chance.choice(chance.choice([edges, ["", f"{text} ", f"\n{text}", text.lower(), *CODES]]))


def formats_in(layout):
    for field in layout.fields:
        yield from formats_in(field.content) if isinstance(field.content, Layout) else [(field.tag, field.content)]


def changed(code, chance):
    request, sample = REQUESTS[code], etree.fromstring(a_sample(code))
    header = [field.text for field in sample[0]]
    parties = {"CodMsg": code, request.institution: header[0], request.addressee: header[1]}
    fields = made_up(request.layout, chance) | parties
    root = etree.fromstring(enveloped(request.layout, header, fields, "a note").encode())
    formats = dict([*formats_in(envelope.CONTROL), *formats_in(request.layout)])
    victim = chance.choice(list(root.iterdescendants()))
    if (format_ := formats.get(codec.local_name(victim))) and chance.random() < 0.8:
        victim.text = another_text(format_, victim.text, chance)
    else:
        chance.choice(DAMAGES)(victim)
    return root


DAMAGES = (
    lambda one: one.getparent().remove(one),
    lambda one: one.addnext(etree.fromstring(etree.tostring(one))),
    lambda one: one.getparent().insert(0, one),
    lambda one: one.append(etree.Element(one.tag)),
    lambda one: one.set("id", "1"),
    lambda one: one.set("{http://www.w3.org/2001/XMLSchema-instance}schemaLocation", "a b"),
    lambda one: setattr(one, "tag", "{urn:other}" + codec.local_name(one)),
    lambda one: setattr(one, "tail", "x"),
)


@cache
def a_sample(code):
    return samples.compose(code, DEMO, TODAY).xml.encode()


ORACLES = [
    pytest.param(schema_of, id="lastro-xsd"),
    pytest.param(official.schema, id="official", marks=official.needed),
]


@pytest.mark.parametrize("oracle", ORACLES)
def test_a_changed_request_is_bounced_just_if_it_breaks_the_schema(oracle, request):
    chance, verdicts = random.Random(request.node.name), []
    for code in REQUESTS:
        for round_ in range(CHANGES_A_REQUEST):
            document = etree.tostring(root := changed(code, chance))
            if oracle is official.schema and code == "CAM0057" and re.search(b"TpPessoaCli|CNPJ_CPFCli", document):
                continue
            verdict, is_valid = admit(document), oracle(code).validate(root)
            if not isinstance(verdict, Bounced):
                assert is_valid, (oracle(code).error_log, document)
            elif verdict.refusal.reason not in BEYOND_A_SCHEMA:
                assert not is_valid, (str(verdict.refusal), document)
            if not round_:  # the check is slow, since it looks for every fault
                assert_agrees(document)
            verdicts.append(isinstance(verdict, Bounced))

    assert 0.2 < sum(verdicts) / len(verdicts) < 0.8


@official.needed
def test_the_samples_and_examples_are_valid():
    examples = [file.read_bytes() for file in ROOT.glob("examples/**/*.xml")]
    for root in map(etree.fromstring, (*map(a_sample, samples.codes()), *examples)):
        official.schema(codec.local_name(root[1][0])).assertValid(root)
