"""The official code under which a message is refused for one of Lastro's own rules.

The pairs, in `lastro_market.errors`, are model-labelled from the official codes' titles.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lastro_market.refusal import Violation


@dataclass(frozen=True, slots=True)
class Official:
    code: str
    is_exact: bool  # its title says what the rule says. Otherwise it is only the nearest
    by_tag: Mapping[str, str] = field(default_factory=dict)  # the exact codes for the rule on one tag
    by_fact: Mapping[str, str] = field(default_factory=dict)  # and where a refusal states a fact

    def __str__(self) -> str:
        tags = {code: [tag for tag, its in self.by_tag.items() if its == code] for code in self.by_tag.values()}
        finer = [f"{code} on {', '.join(its)}" for code, its in tags.items()]
        finer += (f'{code} with "{fact}"' for fact, code in self.by_fact.items())
        return "; ".join([f"{self.code} ({'exact' if self.is_exact else 'nearest'})", *finer])

    @property
    def codes(self) -> set[str]:
        return {self.code, *self.by_tag.values(), *self.by_fact.values()}

    def but(self, fact: str, code: str) -> "Official":
        return replace(self, by_fact={**self.by_fact, fact: code})

    def of(self, broken: Violation) -> str:
        """Its field is a path of tags, such as Atv[0].SEL.QtdTit."""
        stated = (self.by_fact[fact] for fact in broken.details if fact in self.by_fact)
        return next(stated, self.by_tag.get(broken.field.rpartition(".")[2].partition("[")[0], self.code))


def exact(code: str, /, **by_tag: str) -> Official:
    return Official(code, True, by_tag)


def nearest(code: str, /, **by_tag: str) -> Official:
    return Official(code, False, by_tag)


def is_own(code: str) -> bool:
    """Lastro numbers its codes from 9001. EGEN9901 and up are the official ones of the security header."""
    return code[4] == "9" and not code.startswith("EGEN99")
