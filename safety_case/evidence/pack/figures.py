"""The argument in Goal Structuring Notation, and the fault tree, as trees of shapes."""

from safety_case.evidence.pack.argument import Claim, Solution
from safety_case.evidence.pack.evidence import Status
from safety_case.evidence.pack.layout import Drawing, Node, lay_out
from safety_case.reliability.fault_tree import Event, Gate


def argument_figures(argument: Claim) -> dict[Claim, Drawing]:
    """One for each claim that is broken down. Where it stands in another's figure, it links to its own."""
    return {claim: lay_out(_developed(claim)) for claim in argument.walk() if claim.claims}


def tree_figure(top: Gate, hours: float) -> Drawing:
    return lay_out(_fault(top, hours))


def _developed(claim: Claim) -> Node:
    number = claim.identity.removeprefix("G")
    strategy = Node("strategy", f"S{number}", claim.strategy, tuple(map(_goal, claim.claims)))
    beside = [Node("context", f"C{number}", claim.context)] if claim.context else []
    beside += [Node("assumption", f"A{number}", claim.assumption)] if claim.assumption else []
    return Node(
        shape="goal",
        heading=_heading(claim),
        text=claim.text,
        children=(strategy,),
        beside=tuple(beside),
        is_open=claim.is_open,
    )


def _goal(claim: Claim) -> Node:
    solutions, anchor = tuple(map(_solution, claim.solutions)), claim.identity if claim.claims else ""
    return Node("goal", _heading(claim), claim.text, solutions, is_open=claim.is_open, anchor=anchor)


def _heading(claim: Claim) -> str:
    return f"{claim.identity}: {'OPEN' if claim.is_open else 'supported'}"


def _solution(solution: Solution) -> Node:
    status, note = solution.result
    return Node("solution", solution.source, note, is_open=status is not Status.PASSED, anchor=solution.anchor)


def _fault(node: Gate | Event, hours: float) -> Node:
    probability = node.probability(hours)
    if isinstance(node, Event):
        if node.rate is None:
            return Node("undeveloped", "not counted", node.label)
        return Node("event", f"{node.rate:.2e} /h", node.label)
    inputs = tuple(_fault(each, hours) for each in node.inputs)
    counted = any(each.shape != "undeveloped" for each in inputs)
    symbol = f"{node.needs}/{len(inputs)}" if node.needs > 1 else "OR"
    return Node("gate", f"P = {probability:.2e}" if counted else "not counted", node.label, inputs, symbol=symbol)
