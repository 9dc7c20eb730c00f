"""The central bank's schemas, when LASTRO_OFFICIAL_XSD names a ZIP file or a folder of them."""

import os
import re
import threading
from functools import cache
from pathlib import Path

import pytest
from lxml import etree

from lastro_rsfn import parsing
from lastro_rsfn.served import REQUESTS
from lastro_rsfn.xsd.schema_sets import SchemaSet

PATH = os.environ.get("LASTRO_OFFICIAL_XSD", "")
SCHEMAS = SchemaSet(Path(PATH).resolve()) if PATH else None
needed = pytest.mark.skipif(not PATH, reason="LASTRO_OFFICIAL_XSD names no set of the central bank's schemas")

_NAMESPACE = re.compile(r'<DOC xmlns="http://www\.bcb\.gov\.br/\w+/(\w+)\.xsd"')
_one_at_a_time = threading.Lock()  # a schema keeps one log of errors


@cache
def schema(name):
    return etree.XMLSchema(SCHEMAS.root(name))


def require_valid(xml, code):
    """Hold a message from Lastro to its schema. The older dialect and files have none."""
    named = SCHEMAS and code not in REQUESTS and _NAMESPACE.search(xml[:200])
    if named and not (code == "CAM0057E" and re.search("TpPessoaCli|CNPJ_CPFCli", xml)):  # the manual's tags
        with _one_at_a_time:
            assert schema(named[1]).validate(parsing.parse(xml)), f"{schema(named[1]).error_log}\n{xml[:3000]}"


def validating(init):
    """The constructor of a message, which then validates it."""

    def init_and_validate(self, *arguments, **options):
        init(self, *arguments, **options)
        require_valid(self.xml, self.code)

    return init_and_validate
