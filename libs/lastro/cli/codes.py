"""The codes that a user types."""

import difflib
from collections.abc import Collection

from lastro.cli.common import fail


def known_code(given: str, known: Collection[str], kind: str) -> str:
    """The code in capitals. An unknown one ends the command, with the nearest codes."""
    from lastro_rsfn import catalogue

    code = given.strip().upper()
    if code not in known:
        if catalogue.is_request(code[:7]) and code[:7] not in known:
            fail(f"{code} is in the catalogue, but Lastro does not serve it")
        holding_it = [one for one in known if len(code) > 3 and code in one]
        close = holding_it[:5] or difflib.get_close_matches(code, known, 3, 0.7)
        fail(f"{given} is not {kind}" + (f"; did you mean {' or '.join(sorted(close))}?" if close else ""))
    return code
