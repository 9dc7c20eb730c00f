"""The error table: every rule with its code, meaning and source, in one module for each family of codes.

A rule's code is its name. That is an official code, or one of Lastro's own, which the module's OFFICIAL pairs with one.
"""

from collections.abc import Mapping
from functools import cache

from lastro_market.discovery import modules_of
from lastro_market.official import Official, exact, is_own
from lastro_market.refusal import Rule, Violation

_BAD_CONTENT = "EGEN0023"


@cache
def table() -> Mapping[str, Rule]:
    """Every rule, by code."""
    modules_of(__name__)
    rules = [rule for family in Rule.__subclasses__() for rule in family]
    by_code = {rule.code: rule for rule in sorted(rules, key=lambda rule: rule.code)}
    assert len(by_code) == len(rules), "two rules share a code"
    return by_code


@cache
def official() -> Mapping[Rule, Official]:
    """The official codes of every rule that a message can break."""
    paired = {rule: one for module in modules_of(__name__) for rule, one in getattr(module, "OFFICIAL", {}).items()}
    return {rule: exact(code) for code, rule in table().items() if not is_own(code)} | paired


def official_code(broken: Violation) -> str:
    """Even a rule that no message was meant to reach gets a code that a bank's system knows."""
    paired = official().get(broken.reason)
    return paired.of(broken) if paired else _BAD_CONTENT
