"""Lays a message out for people to read."""

import re

_PIECE = re.compile(r"<\?.*?\?>|<[^/>][^>]*>[^<]*</[^>]*>|<[^>]*>")


def indented(xml: str) -> str:
    """One field a line, of a message as Lastro writes it. USERMSG is the sender's own, and is left as it is."""
    head, mark, tail = xml.partition("<USERMSG>")
    lines, margin = [], ""
    for piece in _PIECE.findall(head):
        if piece[1] == "/":
            margin = margin[2:]
        lines.append(margin + piece)
        if "</" not in piece and piece[1] != "?":
            margin += "  "
    return "\n".join(lines) + (f"\n  {mark}{tail}" if mark else "")
