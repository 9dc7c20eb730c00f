"""How Lastro's layouts differ from a set of official schemas."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lxml import etree
from lxml.etree import _Element as Element

from lastro_rsfn import catalogue
from lastro_rsfn.xsd import schemas
from lastro_rsfn.xsd.schema_sets import BadSchemas, SchemaSet

_XS = f"{{{schemas.XS}}}"
_PARTICLES = tuple(_XS + kind for kind in ("element", "sequence", "choice", "all", "any"))
_DEEPEST = 30  # groups. Only a type that holds itself gets there
_ONLY_OURS = "Lastro has this field, and the schema does not"
# CAM0057 also takes the two tags by which the Câmbio manual names the client (II.9.9).
_ON_PURPOSE = {("CAM0057/TpPessoaCli", _ONLY_OURS), ("CAM0057/CNPJ_CPFCli", _ONLY_OURS)}


@dataclass(frozen=True, slots=True)
class Difference:
    schema: str
    path: str
    words: str

    @property
    def on_purpose(self) -> bool:
        return (self.path, self.words) in _ON_PURPOSE

    def __str__(self) -> str:
        return f"{' '.join(filter(None, (self.schema, self.path)))}: {self.words}{' (on purpose)' * self.on_purpose}"


@dataclass(frozen=True, slots=True)
class _Node:
    """An element as a schema declares it."""

    facts: dict[str, str]
    children: dict[str, "_Node"]
    choices: list[list[str]]


def differences(official: SchemaSet, events: Iterable[str]) -> Iterator[Difference]:
    for code in (name.removesuffix(".xsd") for event in events for name in schemas.file_names(event)):
        if code not in official.codes:
            yield Difference(code, "", "the set has no such schema")
            continue
        ours, theirs = _document(etree.fromstring(schemas.schema(code).encode())), _document(official.root(code))
        for path, words in _between(ours, theirs, "DOC"):
            yield Difference(code, path.removeprefix("DOC/").removeprefix("SISMSG/"), words)


def new_events(official: SchemaSet) -> Iterator[Difference]:
    for code in sorted({code[:7] for code in official.codes} - catalogue.EVENTS):
        yield Difference(code, "", "it is not in the catalogue that Lastro knows")


def _between(ours: _Node, theirs: _Node, path: str) -> Iterator[tuple[str, str]]:
    for fact in ours.facts | theirs.facts:
        if (our := ours.facts.get(fact, "none")) != (their := theirs.facts.get(fact, "none")):
            yield path, f"{fact} is {their} in the schema, and {our} in Lastro"
    shared = [tag for tag in ours.children if tag in theirs.children]
    for our, their in zip(shared, (tag for tag in theirs.children if tag in shared), strict=True):
        if our != their:
            yield f"{path}/{their}", f"it comes before {our} in the schema, and after it in Lastro"
            break
    for tag in ours.children | theirs.children:
        if tag not in shared:
            yield (
                f"{path}/{tag}",
                _ONLY_OURS if tag in ours.children else "the schema has this field, and Lastro does not",
            )
            continue
        if (our := _rivals(tag, ours, shared)) != (their := _rivals(tag, theirs, shared)):
            yield f"{path}/{tag}", f"it excludes {their} in the schema, and {our} in Lastro"
        yield from _between(ours.children[tag], theirs.children[tag], f"{path}/{tag}")


def _rivals(tag: str, parent: _Node, among: list[str]) -> str:
    rivals = (one for choice in parent.choices if tag in choice for one in choice if one != tag and one in among)
    return " and ".join(sorted(rivals)) or "nothing"


def _document(schema: Element) -> _Node:
    if (declaration := schema.find(f"{_XS}element[@name='DOC']")) is None:
        raise BadSchemas(f"the schema of {schema.get('targetNamespace', 'no namespace')} declares no DOC")
    types = {one.get("name", ""): one for one in schema.iterchildren(f"{_XS}simpleType", f"{_XS}complexType")}
    node = _node(declaration, types, 0)
    node.facts.update({name: schema.get(name, "none") for name in ("targetNamespace", "elementFormDefault")})
    return node


def _node(declaration: Element, types: dict[str, Element], depth: int) -> _Node:
    stated = {str(name): str(value) for name, value in declaration.items() if name not in ("name", "type")}
    node, name = _Node({"minOccurs": "1", "maxOccurs": "1", **stated}, {}, []), declaration.get("type", "")
    type_ = next(declaration.iterchildren(f"{_XS}simpleType", f"{_XS}complexType"), types.get(_local(name)))
    if type_ is None or type_.tag == f"{_XS}simpleType":
        node.facts["the type"] = _local(name) or "unnamed"
    if type_ is not None and depth < _DEEPEST:
        _describe(node, type_, types, depth)
    return node


def _describe(node: _Node, part: Element, types: dict[str, Element], depth: int) -> None:
    """Add what a part of the element's type says."""
    for child in part.iterchildren(f"{_XS}*"):
        kind = child.tag.removeprefix(_XS)
        if kind in ("element", "attribute"):
            tag = "@" * (kind == "attribute") + child.get("name", child.get("ref", ""))
            node.children[tag] = _node(child, types, depth + 1)
        elif (value := child.get("value")) is not None:
            node.facts[kind] = f"{node.facts[kind]} or {value}" if kind in node.facts else value
        elif kind != "annotation":
            if base := child.get("base"):
                node.facts["the base type"] = _local(base)
            if kind == "choice":
                node.choices.append([one.get("name", "") for one in child.iterchildren(*_PARTICLES)])
            if kind in ("all", "any") or any(child.get(bound, "1") != "1" for bound in ("minOccurs", "maxOccurs")):
                node.facts[f"xs:{kind}"] = f"{child.get('minOccurs', '1')}..{child.get('maxOccurs', '1')}"
            _describe(node, child, types, depth)


def _local(name: str) -> str:
    return name.rpartition(":")[2]
