"""Reading a message's fields, and holding them against what is expected."""

from datetime import date
from decimal import Decimal

import pytest

import lastro


def position(currency, amount):
    fields = f"<CodMoedaISOPos>{currency}</CodMoedaISOPos><VlrPosMoeda>{amount}</VlrPosMoeda>"
    return f"<Grupo_CAM0050R1_Pos>{fields}</Grupo_CAM0050R1_Pos>"


MESSAGE = lastro.Message(
    f"""<DOC xmlns="urn:x"><SISMSG><CAM0050R1><CodMsg>CAM0050R1</CodMsg>{position("EUR", "10.50")}
    {position("USD", "20.00")}<DtHrBC>2011-10-03T10:00:00</DtHrBC></CAM0050R1></SISMSG></DOC>"""
)


def test_a_field_is_found_by_tag_or_by_path():
    assert (MESSAGE.code, MESSAGE["CodMoedaISOPos"], MESSAGE["Pos[-1].CodMoedaISOPos"]) == ("CAM0050R1", "EUR", "USD")
    assert (MESSAGE.number("VlrPosMoeda[1]"), MESSAGE.date("DtHrBC")) == (Decimal(20), date(2011, 10, 3))
    assert [MESSAGE.get(path) for path in ("RegOpCaml", "Pos[2].VlrPosMoeda", "", "Pos.")] == [None] * 4
    with pytest.raises(KeyError, match="no RegOpCaml in <CAM0050R1 CodMoedaISOPos=EUR"):
        MESSAGE["RegOpCaml"]


@pytest.mark.parametrize(
    ("expected", "differences"),
    [
        ({"VlrPosMoeda": 10.5, "RegOpCaml": None}, []),
        ({"VlrPosMoeda": "10.5"}, ["VlrPosMoeda: expected 10.5, found 10.50"]),
        ({"VlrPosMoeda": Decimal("10.51")}, ["VlrPosMoeda: expected 10.51, found 10.50"]),
        ({"CodMoedaISOPos": 0}, ["CodMoedaISOPos: expected 0, found EUR"]),
        ({"Pos": {"CodMoedaISOPos": "USD", "VlrPosMoeda": 20}}, []),
        ({"Pos": {"CodMoedaISOPos": "EUR", "VlrPosMoeda": 20}}, ["Pos.VlrPosMoeda: expected 20, found 10.50"]),
        ({"CodMoedaISOPos": ["EUR", "USD"]}, []),
        ({"CodMoedaISOPos": ["EUR"]}, ["CodMoedaISOPos: expected 1 of them, found 2"]),
        ({"Pos": [{}, {"VlrPosMoeda": 2}]}, ["Pos[1].VlrPosMoeda: expected 2, found 20.00"]),
        ({"Pos": []}, ["Pos: expected none, but it is there"]),
        ({"VlrPosMoed": 1}, ["VlrPosMoed: it is not there; did you mean VlrPosMoeda?"]),
    ],
)
def test_differences(expected, differences):
    assert MESSAGE.differences(expected) == differences


def test_every_export_can_be_had():
    assert [getattr(lastro, name).__name__ for name in dir(lastro)] == lastro.__all__
