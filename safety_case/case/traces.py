"""Whether a trace such as "voter/vote.py::combine" points at something."""

import ast
from collections.abc import Iterable
from pathlib import Path


def dangling(root: Path, traces: Iterable[str]) -> list[str]:
    """The traces whose file, class or function does not exist."""
    split = {trace: trace.split("::") for trace in traces}
    modules = {file: _parsed(root / file) for file in {file for file, *_ in split.values()}}
    return [trace for trace, (file, *names) in split.items() if not (names and _defines(modules[file], names))]


def _parsed(path: Path) -> list[ast.stmt]:
    try:
        return ast.parse(path.read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return []


def _defines(body: list[ast.stmt], names: list[str]) -> bool:
    definitions = (node for node in body if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name == names[0])
    return any(len(names) == 1 or _defines(node.body, names[1:]) for node in definitions)
