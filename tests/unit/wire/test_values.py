"""Values are read as XML Schema reads them, in a message and over gRPC."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, strategies

from lastro.api.contracts.v1 import contract_pb2
from lastro.api.fx.v1 import fx_pb2
from lastro_contracts.domain.terms import Cancellation
from lastro_market import fx
from lastro_market.formats import official
from lastro_market.formats.xsd import Malformed
from lastro_market.refusal import Refusal
from lastro_rsfn.layouts.selic import SEL1096R1
from lastro_rsfn.lists import format_of
from lastro_rsfn.room import require_room
from lastro_rsfn.tags import TYPES
from lastro_runtime.rpc.mapping import parse
from tests.unit.test_admission import PLAIN, admit, before


@pytest.mark.parametrize(
    ("tag", "text", "value"),
    [
        ("TaxCam", "1.123456789012345", "1.123456789012345"),
        ("TaxCam", ".5", "0.5"),
        ("TaxCam", "+5.", "5"),
        ("VlrMN", "200.0000", "200.00"),
        ("VlrMN", "-0.0", "0.0"),
        ("VlrMN", f"\n{'0' * 5000}{'9' * 17}.99 ", f"{'9' * 17}.99"),
        ("SldRB_CL", "-20", "-20"),
        ("CtCed", "100001", "000100001"),
        ("CtCed", "+0000100001", "000100001"),
        ("NumOpSEL", "12", "000012"),
        ("TpEvtCAM", "03", "3"),
        ("DtMovto", " 2011-10-03+14:00", "2011-10-03"),
        ("AnoMesIni", "2011-10Z", "2011-10"),
        ("DtHrBC", "2011-10-03T02:00:00.5Z", "2011-10-02T23:00:00"),
        ("DtHrBC", "2011-10-03T24:00:00", "2011-10-04T00:00:00"),
        ("NumCtrlIF", " a b ", " a b "),
        ("NomPagdr_RecbdrExtr", "é" * 120, "é" * 120),
        ("MsgECO", "", ""),
    ],
    ids=lambda text: text[:20],
)
def test_a_valid_spelling_gives_its_value(tag, text, value):
    assert format_of(tag).read(text) == value


@pytest.mark.parametrize(
    ("tag", "text", "breaks_the_schema"),
    [
        ("VlrMN", "1" * 18, True),
        ("VlrMN", "-1", False),
        ("TaxCam", "10000", True),
        ("PercACC", "33.333", True),
        ("QtdTit", "1.0", True),
        ("CtIFPaisPgto", "0", True),
        ("AgIFPaisPgto", "1234-5", True),
        ("TpLim", "P", True),
        ("TpLim", "99", False),
        ("NomCli", "x" * 81, True),
        ("DtMovto", "2011-02-29", True),
        ("DtMovto", "0001-01-01", False),
    ],
    ids=lambda one: str(one)[:20],
)
def test_a_bad_value_breaks_the_schema_or_only_its_list(tag, text, breaks_the_schema):
    with pytest.raises(Refusal) as refused:
        format_of(tag).read(text)

    assert isinstance(refused.value, Malformed) == breaks_the_schema


@given(
    strategies.text("019ACSz.-+ \n\x7fé", max_size=14)
    | strategies.from_regex(r"[0-9]{1,14}(\.[0-9]{1,3})?", fullmatch=True)
)
def test_the_short_cut_takes_only_what_is_read_unchanged(text):
    for one in {*official.BY_NAME.values(), *map(format_of, TYPES)}:
        if one.plainly_valid(text):
            assert one.read(text) == text == text.strip()


def test_an_empty_optional_field_counts_as_absent_but_keeps_its_place():
    assert admit(before("DtMovto", "<NomINT/>")).fields == admit(PLAIN).fields
    assert "only once" in str(admit(before("DtMovto", "<NomINT/><NomINT/>")).refusal)


def test_grpc_reads_the_same_spellings():
    cancellation = contract_pb2.Cancellation(
        event_date="2011-10-03-03:00", amount="0100.0000", rate=".123456789012345", amount_brl="12.34"
    )
    party = fx_pb2.ForeignParty(country="US", name="x" * 120, cademp="0012", relationship="+20")

    assert parse(Cancellation, cancellation) == Cancellation(
        event_date=date(2011, 10, 3),
        amount=Decimal(100),
        rate=Decimal("0.123456789012345"),
        amount_brl=Decimal("12.34"),
    )
    assert parse(fx.ForeignParty, party) == fx.ForeignParty(
        country="US", name="x" * 120, cademp="12", relationship="20"
    )


def test_a_total_that_would_outgrow_its_type_is_refused():
    def answer(balance):
        return {"LimFinanc": [{"SldVlrLimFinanc": "0.00"}, {"SldVlrLimFinanc": balance}]}

    require_room(SEL1096R1, answer(f"-{'9' * 17}.99"))
    with pytest.raises(Refusal, match="SldVlrLimFinanc has more than 17 digits"):
        require_room(SEL1096R1, answer(f"{10**17}.00"))
