"""The docs say what the code does."""

import re

from lastro_market import errors
from tests.support.system import ROOT


def test_the_error_table_in_the_docs_is_the_one_in_the_code():
    rows = re.findall(
        r"^\| (E[A-Z]{3}\d{4}) \| (.*) \| (.*) \|$", (ROOT / "docs/errors.md").read_text("utf-8"), re.MULTILINE
    )
    assert rows == [(rule.code, rule.meaning, rule.source) for rule in errors.table().values()]
