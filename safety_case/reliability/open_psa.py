"""A fault tree in the Open-PSA model exchange format."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from safety_case.reliability.fault_tree import Event, Gate, nodes

_INTERVAL = "proof-test-interval"


def as_open_psa(top: Gate, hours: float) -> bytes:
    """The interval is a parameter of the model, so no mission time need be given. Undeveloped events are false."""
    root = Element("opsa-mef", name="tercet")
    tree = SubElement(root, "define-fault-tree", name="tercet")
    SubElement(SubElement(tree, "define-parameter", name=_INTERVAL, unit="hours"), "float", value=repr(hours))
    for node in nodes(top):
        definition = SubElement(tree, f"define-{_tag(node)}", name=node.name)
        SubElement(definition, "label").text = node.label
        if isinstance(node, Gate):
            _add_formula(definition, node)
        elif node.rate is None:
            SubElement(definition, "constant", value="false")
        else:
            law = SubElement(definition, "exponential")
            SubElement(law, "float", value=repr(node.rate))
            SubElement(law, "parameter", name=_INTERVAL)
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _add_formula(formula: Element, gate: Gate) -> None:
    if gate.needs > 1:
        formula = SubElement(formula, "atleast", min=str(gate.needs))
    elif len(gate.inputs) > 1:  # the format has no `or` of one
        formula = SubElement(formula, "or")
    for each in gate.inputs:
        SubElement(formula, _tag(each), name=each.name)


def _tag(node: Gate | Event) -> str:
    if isinstance(node, Gate):
        return "gate"
    return "house-event" if node.rate is None else "basic-event"
