"""The error table: every code with its meaning and source, in one module for each family of codes."""

from collections.abc import Mapping
from functools import cache

from lastro_market.discovery import modules_of
from lastro_market.refusal import Rule


@cache
def table() -> Mapping[str, Rule]:
    """Every rule, by code."""
    modules_of(__name__)
    rules = [rule for family in Rule.__subclasses__() for rule in family]
    by_code = {rule.code: rule for rule in sorted(rules, key=lambda rule: rule.code)}
    assert len(by_code) == len(rules), "two rules share a code"
    return by_code
