"""XML Schemas written from the layouts, one for each namespace."""

from itertools import groupby

from lxml import etree
from lxml.etree import _Element as Element

from lastro_market.formats import ISPB, Code, Format, Moment, Number, OneOf, Text
from lastro_rsfn import catalogue, envelope, served
from lastro_rsfn.layout import UNLIMITED, Field, Layout

_XS = "http://www.w3.org/2001/XMLSchema"
_CHARACTER_SET = "[ -~\x85\xa0-\xff]*"  # tabs and line ends have become spaces by the time that a pattern applies
_MOMENTS = {"YYYY-MM": "gYearMonth", "YYYY-MM-DD": "date", "YYYY-MM-DDThh:mm:ss": "dateTime"}


def file_names(code: str) -> list[str]:
    """The schemas of a request or a notice. A request shares one with its replies, and its E reply has another."""
    return [f"{code}.xsd", f"{code}E.xsd"] if code in served.REQUESTS else [f"{code}.xsd"]


def schema(code: str) -> str:
    """The schema of the namespace that a message travels in, such as CAM0021's, CAM0021R1's or CAM0021E's."""
    event, namespace, refused = code[:7], catalogue.namespace(code), code.endswith("E")
    replies = served.REQUESTS[event].replies if event in served.REQUESTS and not refused else []
    bodies = (_message(served.layouts()[one], refused=refused) for one in (event, *replies))
    anything = _xs("sequence", _xs("any", processContents="skip", minOccurs="0", maxOccurs="unbounded"))
    segments = _xs(
        "sequence",
        _xs("element", _control(event), name="BCMSG"),
        _xs("element", _xs("complexType", _xs("choice", *bodies)), name="SISMSG"),
        _xs("element", _xs("complexType", anything, mixed="true"), name="USERMSG", minOccurs="0"),
    )
    root = etree.Element(
        f"{{{_XS}}}schema", nsmap={"xs": _XS}, targetNamespace=namespace, elementFormDefault="qualified"
    )
    documentation = _xs("documentation")
    documentation.text = (
        f"{event}{'E' * refused}, {served.names()[event + 'E' * refused]}. Written from Lastro's layouts."
    )
    root.extend([_xs("annotation", documentation), _xs("element", _xs("complexType", segments), name="DOC")])
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, pretty_print=True).decode()


def _control(code: str) -> Element:
    """The layout of BCMSG takes any text where the gateway has a fault of its own for a wrong value."""
    exact = {
        "IdentdEmissor": _type_of(ISPB),
        "IdentdDestinatario": _type_of(ISPB),
        "DomSist": _type_of(OneOf(*catalogue.domains(code))),
        "NUOp": _restriction("token", ("pattern", "[0-9A-Z]{8}[0-9]{15}")),
    }
    return _group(envelope.CONTROL, exact, refused=False)


def _message(layout: Layout, *, refused: bool) -> Element:
    exact = {} if refused else {"CodMsg": _type_of(OneOf(layout.code))}
    return _xs("element", _group(layout, exact, refused=refused), name=layout.tag)


def _group(layout: Layout, exact: dict[str, Element], *, refused: bool) -> Element:
    sequence = _xs("sequence")
    for choice, fields in groupby(layout.fields, lambda field: field.choice):
        elements = [_element(field, exact.get(field.name), refused=refused) for field in fields]
        sequence.extend(elements if choice is None else [_xs("choice", *elements)])
    return _xs("complexType", sequence, *([_error_code()] if refused else []))


def _element(field: Field, content: Element | None, *, refused: bool) -> Element:
    if isinstance(field.content, Layout):
        content = _group(field.content, {}, refused=refused)
    elif refused:  # the request's value comes back, however wrong
        content = _xs("complexType", _xs("simpleContent", _xs("extension", _error_code(), base="xs:string")))
    elif content is None:
        content = _type_of(field.content)
    occurs = {"minOccurs": str(field.least), "maxOccurs": "unbounded" if field.most == UNLIMITED else str(field.most)}
    return _xs("element", content, name=field.tag, **{name: count for name, count in occurs.items() if count != "1"})


def _error_code() -> Element:
    return _xs("attribute", _restriction("token", ("pattern", "E[A-Z]{3}[0-9]{4}")), name="CodErro")


def _type_of(format_: Format) -> Element:
    match format_:
        case Text():
            return _restriction("token", ("minLength", 1), ("maxLength", format_.longest), ("pattern", _CHARACTER_SET))
        case Code():
            lengths = ("minLength", format_.shortest), ("maxLength", format_.longest)
            return _restriction("token", *lengths, ("pattern", format_.pattern.pattern))
        case OneOf():
            return _restriction("token", *(("enumeration", value) for value in format_.values))
        case Number():
            sign, places = r"[+\-]?" if format_.signed else r"\+?", rf"(\.[0-9]{{1,{format_.places}}})?"
            return _restriction(
                "decimal", ("pattern", f"{sign}[0-9]{{1,{format_.whole}}}{places * bool(format_.places)}")
            )
        case Moment():
            pattern = "(19|2[0-9])" + format_.pattern.pattern.removeprefix("[0-9]" * 2)
            return _restriction(_MOMENTS[format_.shape], ("pattern", pattern))
    raise AssertionError(f"no schema type for {type(format_).__name__}")


def _restriction(base: str, *facets: tuple[str, object]) -> Element:
    return _xs(
        "simpleType", _xs("restriction", *(_xs(facet, value=str(value)) for facet, value in facets), base=f"xs:{base}")
    )


def _xs(kind: str, /, *children: Element, **attributes: str) -> Element:
    element = etree.Element(f"{{{_XS}}}{kind}", attributes)
    element.extend(children)
    return element
