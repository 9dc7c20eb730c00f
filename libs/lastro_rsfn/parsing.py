"""From text to an element tree, with no DTDs and no entities."""

import re

from lxml import etree

from lastro_market.errors.general import Fault
from lastro_market.refusal import Refusal

_PARSER = etree.XMLParser(
    encoding="utf-8",
    resolve_entities=False,
    load_dtd=False,
    no_network=True,
    remove_comments=True,
    remove_pis=True,
    strip_cdata=False,
)
_DECLARATION = re.compile(
    r"""<\?xml \s+version\s*=\s*(["'])1\.[0-9]\1 (?:\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\2)?
    (?:\s+standalone\s*=\s*(["'])(?:yes|no)\3)? \s*\?>""",
    re.VERBOSE | re.ASCII,
)
_DOCTYPE = re.compile(r"(?:\s++|(?><\?.*?\?>)|(?><!--.*?-->))*+<!DOCTYPE", re.DOTALL)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def parse(text: str) -> etree._Element:
    if declaration := _DECLARATION.match(text := text.removeprefix("\ufeff")):
        # The text is decoded already. Blanks in the declaration's place keep lines and columns true.
        text = "\n".join([" " * len(line) for line in declaration[0].split("\n")]) + text[declaration.end() :]
    if _DOCTYPE.match(text):
        raise Refusal(Fault.NOT_WELL_FORMED, hint="a DTD is not allowed")
    if "\0" in text:  # the parser may take it for the end
        _require_xml_characters(text)
    try:
        return etree.fromstring(text.encode(), _PARSER)
    except etree.XMLSyntaxError as error:
        _require_xml_characters(text)
        if "declaration allowed only at the start" in str(error.msg):
            raise Refusal(Fault.NOT_WELL_FORMED, hint="nothing may come before <?xml, not even a blank line") from None
        # The parser's first line names tags and the place. Any other would quote the message.
        raise Refusal(Fault.NOT_WELL_FORMED, hint=str(error.msg).splitlines()[0][:150]) from None


def _require_xml_characters(text: str) -> None:
    if stranger := _NOT_IN_XML.search(text):
        line = text.count("\n", 0, stranger.start()) + 1
        raise Refusal(Fault.BAD_CHARACTER, hint=f"U+{ord(stranger[0]):04X} on line {line}") from None
