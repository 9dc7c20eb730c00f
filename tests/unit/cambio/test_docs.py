"""The docs say what the code does."""

import re

from lastro_rsfn import catalogue, served
from tests.support.system import ROOT


def test_the_docs_list_each_of_the_catalogues_messages_that_is_not_served():
    section = (ROOT / "docs/cambio.md").read_text("utf-8").partition("### Messages that are not served")[2]
    listed = set(re.findall(r"CAM\d{4}", section.partition("\n## ")[0]))
    assert listed == {code for code in catalogue.EVENTS if code.startswith("CAM")} - set(served.names())
