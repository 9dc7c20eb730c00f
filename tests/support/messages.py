"""Writing requests and reading replies in tests."""

import re

import lastro
from lastro.client.messages import short
from lastro_market.tax_ids import cnpj_of
from lastro_rsfn import codec, parsing
from lastro_rsfn.served import layouts

cnpj = cnpj_of


class Message(lastro.Message):
    """A message from Lastro. Unless it is an E reply, reading it holds it to its layout."""

    def __init__(self, xml, words=""):
        super().__init__(xml)
        self.words = words
        self.errors = {short(one.tag): one.get("CodErro") for one in self.element.iter() if one.get("CodErro")}
        if self.element.tag == "DOC" and not self.code.endswith("E"):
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
