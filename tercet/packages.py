"""Tercet's packages have common names, which a user's own module can hide."""

from importlib.util import find_spec
from pathlib import Path

_OTHERS = ("models", "channels", "voter", "hw_adapters", "onboard", "advisory", "testbed", "safety_case")


def hidden_package() -> str | None:
    """In words, the first of them that is hidden."""
    root = Path(__file__).resolve().parents[1]
    for name in _OTHERS:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve() != root / name / "__init__.py":
            cure = "rename it, or keep its folder off Python's path and name your classes as path/to/file.py:Class"
            return f"{spec.origin} hides Tercet's package `{name}`: {cure}"
    return None
