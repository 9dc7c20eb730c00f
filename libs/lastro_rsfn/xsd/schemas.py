"""XML Schemas written from the layouts, one for each namespace. Their types have the official names."""

from collections.abc import Iterator
from itertools import groupby

from lxml import etree
from lxml.etree import _Element as Element

from lastro_market.formats import official
from lastro_market.formats.xsd import SimpleType
from lastro_rsfn import catalogue, envelope, served
from lastro_rsfn.layout import UNLIMITED, Field, Layout, refused

XS = "http://www.w3.org/2001/XMLSchema"
_MARKED_VALUE = "TagErroComplexType"  # in an E reply: the request's value, however wrong, and perhaps a code


def file_names(code: str) -> list[str]:
    """The schemas of a request or a notice. A request shares one with its replies, and its E reply has another."""
    return [f"{code}.xsd", f"{code}E.xsd"] if code in served.REQUESTS else [f"{code}.xsd"]


def schema(code: str) -> str:
    """The schema of the namespace that a message travels in, such as CAM0021's, CAM0021R1's or CAM0021E's."""
    event, namespace, marked = code[:7], catalogue.namespace(code), code.endswith("E")
    replies = served.REQUESTS[event].replies if event in served.REQUESTS and not marked else []
    messages = [refused(served.layouts()[one]) if marked else served.layouts()[one] for one in (event, *replies)]
    root = etree.Element(
        f"{{{XS}}}schema",
        nsmap={"xs": XS, None: namespace},  # type: ignore[dict-item]
        targetNamespace=namespace,
        elementFormDefault="qualified",
    )
    documentation = _xs("documentation")
    documentation.text = (
        f"{event}{'E' * marked}, {served.names()[event + 'E' * marked]}. Written from Lastro's layouts."
    )
    root.extend([_xs("annotation", documentation), _holder("DOC"), *_envelope(messages)])
    types = [official.USERMSGSimpleType, *_types_in(envelope.CONTROL)]
    for layout in messages:
        root.extend(_complex_types(layout, marked=marked))
        types += [official.CodErro] if marked else _types_in(layout)
    if marked:
        value = _xs("simpleContent", _xs("extension", _error_code(), base="xs:string"))
        root.append(_xs("complexType", value, name=_MARKED_VALUE))
    named = {one.name: one for one in types if one.facets}
    root.extend(_simple_type(named[name]) for name in sorted(named))
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, pretty_print=True).decode()


def _envelope(messages: list[Layout]) -> Iterator[Element]:
    user_segment = _xs("element", name="USERMSG", type=official.USERMSGSimpleType.name, minOccurs="0")
    yield _complex_type("DOC", _xs("sequence", _holder("BCMSG"), _holder("SISMSG"), user_segment))
    yield from _complex_types(envelope.CONTROL, marked=False)
    yield _complex_type("SISMSG", _xs("choice", *(_holder(one.tag) for one in messages)))


def _complex_types(layout: Layout, *, marked: bool) -> Iterator[Element]:
    sequence = _xs("sequence")
    for choice, fields in groupby(layout.fields, lambda field: field.choice):
        elements = [_element(field, layout.code, marked=marked) for field in fields]
        sequence.extend(elements if choice is None else [_xs("choice", *elements)])
    yield _complex_type(layout.tag, sequence, *([_error_code()] if marked else []))
    for field in layout.fields:
        if isinstance(field.content, Layout):
            yield from _complex_types(field.content, marked=marked)


def _element(field: Field, code: str, *, marked: bool) -> Element:
    if isinstance(field.content, SimpleType):
        element = _xs("element", name=field.tag, type=_MARKED_VALUE if marked else field.content.name)
    else:
        element = _holder(field.tag)
    if field.name == "CodMsg":
        element.set("fixed", code + "E" * marked)
    for name, count in (("minOccurs", field.least), ("maxOccurs", field.most)):
        if count != 1:
            element.set(name, "unbounded" if count == UNLIMITED else str(count))
    return element


def _types_in(layout: Layout) -> Iterator[SimpleType]:
    for field in layout.fields:
        if isinstance(field.content, Layout):
            yield from _types_in(field.content)
        else:
            assert isinstance(field.content, SimpleType), f"{field.tag} has no type that a schema can name"
            yield field.content


def _simple_type(type_: SimpleType) -> Element:
    facets = (_xs(facet, value=value) for facet, value in type_.facets.items())
    return _xs("simpleType", _xs("restriction", *facets, base=f"xs:{type_.base}"), name=type_.name)


def _holder(tag: str) -> Element:
    return _xs("element", name=tag, type=f"{tag}ComplexType")


def _complex_type(tag: str, *content: Element) -> Element:
    return _xs("complexType", *content, name=f"{tag}ComplexType")


def _error_code() -> Element:
    return _xs("attribute", name="CodErro", type=official.CodErro.name)


def _xs(kind: str, /, *children: Element, **attributes: str) -> Element:
    element = etree.Element(f"{{{XS}}}{kind}", attributes)
    element.extend(children)
    return element
