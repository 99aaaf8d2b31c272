"""The types that a user's own code can be handed or must return, found by following the annotations."""

import inspect
from enum import Enum
from functools import cached_property
from typing import get_args, get_origin, get_type_hints

import tercet

OURS = {"models", "channels", "voter", "hw_adapters", "onboard", "advisory", "testbed", "safety_case", "tercet"}
PROTOCOLS = ("Device", "SpeedEstimator", "Injector", "Checker", "TwoOutOfThree")


def reachable():
    """It stops at `Config`, whose tables have a page of their own."""
    found, pending = {}, [tercet.Config]
    for name in PROTOCOLS:
        for _, method in inspect.getmembers(getattr(tercet, name), inspect.isfunction):
            pending += (
                get_type_hints(method).values() if method.__name__ == "__init__" or _public(method.__name__) else ()
            )
    while pending:
        hint = pending.pop()
        pending += [*get_args(hint), *filter(None, [get_origin(hint)])]
        if isinstance(hint, type) and hint.__module__.partition(".")[0] in OURS and hint not in found:
            found[hint] = {} if hint is tercet.Config else members(hint)
            pending += found[hint].values()
    return found


def members(kind):
    """The values of an enumeration, or the public fields and properties of a class, each with its type."""
    if issubclass(kind, Enum):
        return {str(member.value): None for member in kind}
    hints = get_type_hints(kind)
    for name, each in inspect.getmembers(kind, lambda each: isinstance(each, property | cached_property)):
        hints[name] = get_type_hints(getattr(each, "fget", None) or each.func).get("return")
    return {name: hint for name, hint in hints.items() if _public(name)}


def _public(name):
    return not name.startswith("_")
