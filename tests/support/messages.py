"""Writing requests and reading replies in tests."""

import re
from decimal import Decimal
from functools import cache
from xml.etree import ElementTree

from stdnum.br import cnpj as cnpj_digits

from lastro_market.discovery import modules_of
from lastro_rsfn import codec, parsing
from lastro_rsfn.layout import Layout


@cache
def layouts():
    modules = modules_of("lastro_rsfn.layouts")
    return {one.code: one for module in modules for one in vars(module).values() if isinstance(one, Layout)}


def cnpj(base):
    return f"{base}0001{cnpj_digits.calc_check_digits(base + '0001')}"


def short(tag):
    return re.sub(r"^Grupo_[A-Z]{3}\d{4}(R\d)?_", "", tag)


def write_fields(layout, values):
    """Unlike the product's codec, this writes any value and leaves out any field."""
    assert set(values) <= set(layout.by_name), f"{layout.tag} has no {set(values) - set(layout.by_name)}"
    xml = ""
    for field in layout.fields:
        given = values.get(field.name)
        for one in given if isinstance(given, list) else [] if given is None else [given]:
            inner = write_fields(field.content, one) if isinstance(one, dict) else codec.escape(str(one))
            xml += f"<{field.tag}>{inner}</{field.tag}>"
    return xml


class Node:
    def __init__(self, element):
        self.element = element

    def __getitem__(self, tag):
        found = self.element.findtext(f".//{tag}")
        assert found is not None, f"no {tag} in {self!r}"
        return found

    def __contains__(self, tag):
        return bool(self.all(tag))

    def __repr__(self):
        return ElementTree.tostring(self.element, encoding="unicode")

    def all(self, tag):
        """The fields or groups with this name, at any depth. A group goes by its short name."""
        return [Node(element) for element in self.element.iter() if short(element.tag) == tag]

    def number(self, tag):
        return Decimal(self[tag])


class Message(Node):
    """A message from Lastro. Unless it is an E reply, reading it holds it to its layout."""

    def __init__(self, xml, words=""):
        root = ElementTree.fromstring(xml)
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        super().__init__(root)
        self.xml, self.words, self.code = xml, words, self["CodMsg"]
        self.errors = {short(one.tag): one.get("CodErro") for one in root.iter() if one.get("CodErro")}
        if root.tag == "DOC" and not self.code.endswith("E"):
            assert codec.read(parsing.parse(xml)[1][0], layouts()[self.code])[1] == [], xml


def accepted(reply):
    assert reply.code.endswith("R1"), reply.words or reply
    return reply


def bounced(reply):
    """The error code of a GEN0004."""
    assert reply.code == "GEN0004", reply
    return reply["ErroGEN"]


def in_parts(*documents):
    """The documents as the parts of one message, under the first one's NUOp."""
    nuop = re.search(r"<NUOp>\w+", documents[0])[0]
    more = ["S"] * (len(documents) - 1) + ["N"]
    group = "<Grupo_Seq><NumSeq>{}</NumSeq><IndrCont>{}</IndrCont></Grupo_Seq><DomSist>"
    return [
        re.sub(r"<NUOp>\w+", nuop, document).replace("<DomSist>", group.format(n + 1, more[n]))
        for n, document in enumerate(documents)
    ]
