"""The official code under which a message is refused for one of Lastro's own rules.

The pairs, in `lastro_market.errors`, are model-labelled from the official codes' titles.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Official:
    code: str
    is_exact: bool  # its title says what the rule says. Otherwise it is only the nearest
    by_tag: Mapping[str, str] = field(default_factory=dict)  # the exact codes for the rule on one tag

    def __str__(self) -> str:
        tags = {code: [tag for tag, its in self.by_tag.items() if its == code] for code in self.by_tag.values()}
        finer = "".join(f"; {code} on {', '.join(its)}" for code, its in tags.items())
        return f"{self.code} ({'exact' if self.is_exact else 'nearest'}){finer}"

    @property
    def codes(self) -> set[str]:
        return {self.code, *self.by_tag.values()}

    def on(self, path: str) -> str:
        """The code for a fault at a path of tags, such as Atv[0].SEL.QtdTit."""
        return self.by_tag.get(path.rpartition(".")[2].partition("[")[0], self.code)


def exact(code: str, /, **by_tag: str) -> Official:
    return Official(code, True, by_tag)


def nearest(code: str, /, **by_tag: str) -> Official:
    return Official(code, False, by_tag)


def is_own(code: str) -> bool:
    """Lastro numbers its codes from 9001. EGEN9901 and up are the official ones of the security header."""
    return code[4] == "9" and not code.startswith("EGEN99")
