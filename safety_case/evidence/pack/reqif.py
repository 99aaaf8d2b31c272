"""Requirements and hazards in the OMG's Requirements Interchange Format, each requirement linked to its hazards."""

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from safety_case.evidence.pack.evidence import Evidence

_NAMESPACE = "http://www.omg.org/spec/ReqIF/20110401/reqif.xsd"
_NUMBER, _TEXT = "ReqIF.ForeignID", "ReqIF.Text"

_Objects = list[dict[str, str]]


def as_reqif(evidence: Evidence) -> bytes:
    made = evidence.provenance.made
    root = Element("REQ-IF", xmlns=_NAMESPACE)
    header = _nested(root, "THE-HEADER", "REQ-IF-HEADER")
    header.set("IDENTIFIER", "tercet")
    tool = f"Tercet {evidence.provenance.software}"
    facts = {"CREATION-TIME": made, "REQ-IF-TOOL-ID": tool, "REQ-IF-VERSION": "1.0", "SOURCE-TOOL-ID": tool}
    for tag, text in (facts | {"TITLE": "Tercet's safety requirements and hazards"}).items():
        SubElement(header, tag).text = text
    content = _Content(_nested(root, "CORE-CONTENT", "REQ-IF-CONTENT"), made)
    content.add_document("Requirement", _requirements(evidence))
    content.add_document("Hazard", _hazards(evidence))
    content.add_links((each.identity, hazard) for each in evidence.case.requirement for hazard in each.hazards)
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _requirements(evidence: Evidence) -> _Objects:
    def results(tests: Iterable[str]) -> str:
        return "\n".join(f"{test}: {evidence.tests[test].status}" for test in tests)

    return [
        {_NUMBER: each.identity, _TEXT: each.text, "Code": "\n".join(each.code), "Tests": results(each.tests)}
        | {"FurtherTests": results(each.further), "Result": evidence.of_requirements([each]).status.value}
        for each in evidence.case.requirement
    ]


def _hazards(evidence: Evidence) -> _Objects:
    return [
        {_NUMBER: each.identity, _TEXT: each.title, "Causes": each.causes, "Consequence": each.consequence}
        for each in evidence.case.hazard
    ]


class _Content:
    def __init__(self, element: Element, made: str) -> None:
        self._made = made
        tags = "DATATYPES", "SPEC-TYPES", "SPEC-OBJECTS", "SPEC-RELATIONS", "SPECIFICATIONS"
        datatypes, self._types, self._objects, self._links, self._documents = (SubElement(element, tag) for tag in tags)
        self._named(datatypes, "DATATYPE-DEFINITION-STRING", "text", "Text").set("MAX-LENGTH", "32000")
        self._named(self._types, "SPECIFICATION-TYPE", "document", "Document")
        self._named(self._types, "SPEC-RELATION-TYPE", "mitigates", "Mitigates")

    def add_document(self, kind: str, objects: _Objects) -> None:
        attributes = _nested(self._named(self._types, "SPEC-OBJECT-TYPE", kind, kind), "SPEC-ATTRIBUTES")
        for name in objects[0]:
            definition = self._named(attributes, "ATTRIBUTE-DEFINITION-STRING", f"{kind}-{name}", name)
            _nested(definition, "TYPE", "DATATYPE-DEFINITION-STRING-REF").text = "text"
        document = self._named(self._documents, "SPECIFICATION", f"{kind}s", f"{kind}s")
        _nested(document, "TYPE", "SPECIFICATION-TYPE-REF").text = "document"
        children = SubElement(document, "CHILDREN")
        for values in objects:
            self._add_object(kind, values)
            place = self._named(children, "SPEC-HIERARCHY", f"place-{values[_NUMBER]}", values[_NUMBER])
            _nested(place, "OBJECT", "SPEC-OBJECT-REF").text = values[_NUMBER]

    def add_links(self, links: Iterable[tuple[str, str]]) -> None:
        for source, target in links:
            link = self._named(self._links, "SPEC-RELATION", f"{source}-{target}", f"{source} mitigates {target}")
            _nested(link, "TYPE", "SPEC-RELATION-TYPE-REF").text = "mitigates"
            _nested(link, "SOURCE", "SPEC-OBJECT-REF").text = source
            _nested(link, "TARGET", "SPEC-OBJECT-REF").text = target

    def _add_object(self, kind: str, values: Mapping[str, str]) -> None:
        element = self._named(self._objects, "SPEC-OBJECT", values[_NUMBER], values[_NUMBER])
        _nested(element, "TYPE", "SPEC-OBJECT-TYPE-REF").text = kind
        holder = SubElement(element, "VALUES")
        for name, text in values.items():
            value = SubElement(holder, "ATTRIBUTE-VALUE-STRING", {"THE-VALUE": text})
            _nested(value, "DEFINITION", "ATTRIBUTE-DEFINITION-STRING-REF").text = f"{kind}-{name}"

    def _named(self, parent: Element, tag: str, identifier: str, name: str) -> Element:
        return SubElement(parent, tag, {"IDENTIFIER": identifier, "LAST-CHANGE": self._made, "LONG-NAME": name})


def _nested(element: Element, *tags: str) -> Element:
    for tag in tags:
        element = SubElement(element, tag)
    return element
