"""Page sizes and tokens of list RPCs."""

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal

DEFAULT_PAGE = 100
LARGEST_PAGE = 500


def page_size(asked: int) -> int:
    if asked < 0:
        raise Refusal(Fault.BAD_CONTENT, field="page_size", hint="it cannot be negative")
    return min(asked or DEFAULT_PAGE, LARGEST_PAGE)


def position_in(token: str, field: str = "page_token") -> int:
    """The number that a token holds, or 0 for the first page."""
    if token and not (token.isascii() and token.isdigit() and len(token) <= 18):
        raise Refusal(Fault.BAD_FORMAT, field=field, hint="expected a number that the page before gave")
    return int(token or 0)
