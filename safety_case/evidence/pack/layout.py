"""Lays a tree out from the top down, for drawing.html. Lengths are pixels."""

from collections.abc import Iterator
from textwrap import wrap
from typing import NamedTuple

from attrs import frozen

_COLUMN, _GUTTER, _DROP, _INDENT = 204, 14, 34, 20
_LINE, _PADDING, _LETTER = 15, 8, 6.7
_CIRCLE = 136
_GATE = 38  # the height of its symbol


@frozen
class Node:
    shape: str  # goal, strategy, solution, context or assumption; gate, event or undeveloped
    heading: str
    text: str
    children: tuple["Node", ...] = ()
    beside: tuple["Node", ...] = ()  # to its left and right
    is_open: bool = False
    symbol: str = ""
    anchor: str = ""  # what it links to


class Box(NamedTuple):
    node: Node
    x: float  # of its middle
    top: float
    width: float
    height: float
    lines: list[str]

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def middle(self) -> float:
        return self.top + self.height / 2

    @property
    def first_line(self) -> float:
        return self.middle - _LINE * (len(self.lines) - 1) / 2 + 4


class Edge(NamedTuple):
    path: str
    is_context: bool = False


class Drawing(NamedTuple):
    width: float
    height: float
    boxes: list[Box]
    edges: list[Edge]


def lay_out(top: Node) -> Drawing:
    width = _columns(top) * _COLUMN
    parts = list(_placed(top, 0, width, 4))
    boxes = [part for part in parts if isinstance(part, Box)]
    height = max(box.bottom for box in boxes) + 24
    return Drawing(width, height, boxes, [part for part in parts if isinstance(part, Edge)])


def _is_stacked(node: Node) -> bool:
    """Several pieces of evidence, or events, hang below one another to keep the figure within a page's width."""
    return len(node.children) > 1 and all(each.shape in ("solution", "event", "undeveloped") for each in node.children)


def _columns(node: Node) -> int:
    return 1 if _is_stacked(node) or not node.children else sum(map(_columns, node.children))


def _lines(node: Node, width: float) -> list[str]:
    usable = width - 2 * _PADDING - {"solution": 10, "strategy": 20, "assumption": 30}.get(node.shape, 0)
    return [node.heading, *wrap(node.text, int(usable / _LETTER), max_lines=5 if node.shape == "solution" else None)]


def _box(node: Node, x: float, top: float, width: float, least_height: float = 0) -> Box:
    if node.shape == "solution":
        return Box(node=node, x=x, top=top, width=_CIRCLE, height=_CIRCLE, lines=_lines(node, _CIRCLE))
    lines = _lines(node, width)
    return Box(
        node=node, x=x, top=top, width=width, height=max(len(lines) * _LINE + 2 * _PADDING, least_height), lines=lines
    )


def _width(node: Node) -> float:
    return min(_columns(node), 1.5) * _COLUMN - _GUTTER


def _placed(node: Node, left: float, span: float, top: float, least_height: float = 0) -> Iterator[Box | Edge]:
    box = _box(node, left + span / 2, top, _width(node), least_height)
    yield box
    for side, other in zip((-1, 1), node.beside, strict=False):
        width = (span - box.width) / 2 - _DROP - _GUTTER / 2
        yield _box(other, box.x + side * ((box.width + width) / 2 + _DROP), top, width, box.height)
        yield Edge(f"M{box.x + side * box.width / 2} {box.middle}h{side * _DROP}", is_context=True)
    start = box.bottom + _GATE * (node.shape == "gate")
    yield from (_stack if _is_stacked(node) else _row)(node, left, box.x, start)


def _row(node: Node, left: float, x: float, start: float) -> Iterator[Box | Edge]:
    height = max((_box(each, 0, 0, _width(each)).height for each in node.children), default=0)
    for each in node.children:
        span = _columns(each) * _COLUMN
        yield Edge(f"M{x} {start}v{_DROP / 2 - 3}H{left + span / 2}V{start + _DROP}")
        yield from _placed(each, left, span, start + _DROP, height)
        left += span


def _stack(node: Node, left: float, x: float, start: float) -> Iterator[Box | Edge]:
    top, rail = start + _DROP * 0.75, left + _GUTTER / 2
    for each in node.children:
        box = _box(each, x + _INDENT / 2 + 2, top, _width(each) - _INDENT - 4)
        yield Edge(f"M{x} {start}v{_DROP / 2 - 3}H{rail}V{box.middle}H{box.left}")
        yield box
        top = box.bottom + _PADDING
