"""The codes that a user types."""

from collections.abc import Collection

from lastro.cli.common import fail

_MOST_SUGGESTED = 4
_LEAST_LIKENESS = 0.7


def known_code(given: str, known: Collection[str], kind: str) -> str:
    """The code in capitals. An unknown one ends the command, with the nearest codes."""
    from lastro_rsfn import catalogue

    code = given.strip().upper()
    if code not in known:
        if catalogue.is_listed(code[:7]) and code[:7] not in known:
            fail(f"{code} is in the catalogue, but Lastro does not serve it")
        close = " or ".join(_nearest(code, known))
        fail(f"{given} is not {kind}" + (f"; did you mean {close}?" if close else ""))
    return code


def _nearest(code: str, known: Collection[str]) -> list[str]:
    from difflib import SequenceMatcher

    likeness = {one: SequenceMatcher(None, code, one).ratio() for one in sorted(known)}
    best = max(_LEAST_LIKENESS, *likeness.values())
    nearest = [one for one, ratio in likeness.items() if ratio == best]
    return (nearest or [one for one in likeness if len(code) > 3 and code in one])[:_MOST_SUGGESTED]
