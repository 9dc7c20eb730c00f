"""Every tag of every served layout is explained."""

from lastro_market.formats import OneOf
from lastro_market.selic import State
from lastro_rsfn import envelope, served
from lastro_rsfn.layout import Layout
from lastro_rsfn.meanings import meanings


def fields_of(*layouts):
    for field in (field for layout in layouts for field in layout.fields):
        yield field
        if isinstance(field.content, Layout):
            yield from fields_of(field.content)


FIELDS = list(fields_of(envelope.CONTROL, *served.layouts().values()))


def test_every_tag_has_a_meaning_and_every_meaning_a_tag():
    assert set(meanings()) == {field.name for field in FIELDS}


def test_every_listed_value_has_a_meaning():
    lists = [(field.name, getattr(field.content, "allowed", None)) for field in FIELDS]
    listed = {(name, value) for name, allowed in lists if isinstance(allowed, OneOf) for value in allowed.values}

    assert len(listed) > 50
    assert {(name, value) for name, value in listed if value not in meanings()[name].values} == set()
    assert set(meanings()["SitOpSEL"].values) == {state.value for state in State}
