"""What a program or a file written for a release may rely on. `python surface.py` prints it, in any release."""

import inspect
import json
from collections.abc import Mapping
from importlib import import_module
from typing import Literal, get_args, get_origin, get_type_hints

import attrs
import typer

import tercet
from tercet.cli import build_app

MANUAL_MODULES = (
    "models.samples",
    "models.braking.curve",
    "models.braking.limits",
    "models.braking.over_time",
    "models.braking.steps",
)


def surface(scenario):
    names = {f"tercet.{name}": getattr(tercet, name) for name in tercet.__all__}
    for module in map(import_module, MANUAL_MODULES):
        own = {name: value for name, value in vars(module).items() if _is_own(name, value, module)}
        names |= {f"{module.__name__}.{name}": value for name, value in own.items()}
    for name, value in list(names.items()):
        if isinstance(value, type) and not issubclass(value, Exception):
            inherited = [member for base in (tuple, str) if issubclass(value, base) for member in dir(base)]
            members = (member for member in dir(value) if member[0] != "_" and member not in inherited)
            names |= {f"{name}.{member}": getattr(value, member) for member in members}
    return {
        "names": {name: _parameters(value) for name, value in names.items()},
        "commands": dict(_commands(typer.main.get_command(build_app()), "tercet")),
        "configuration": sorted(_keys(tercet.Config)),
        "scenario": sorted(key for key in _keys(scenario) if not key.startswith("config.")),
    }


def _is_own(name, value, module):
    return name[0] != "_" and getattr(value, "__module__", module.__name__ * name.isupper()) == module.__name__


def _parameters(value):
    """Name, kind and default of each, or None for what is not called."""
    if not callable(value) or (isinstance(value, type) and issubclass(value, Exception)):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else _plain(each.default)]
        for each in inspect.signature(value).parameters.values()
    ]


def _plain(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "..."


def _commands(command, name):
    yield name, [[each.param_type_name, each.opts, each.required] for each in command.params]
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, f"{name} {word}")


def _keys(kind, path=""):
    """Every key, and every word that a key can take as `key=word`."""
    if attrs.has(kind):
        hints = get_type_hints(kind)
        for field in attrs.fields(kind):
            yield path + field.name
            yield from _keys(hints[field.name], f"{path}{field.name}.")
    elif get_origin(kind) is Literal:
        yield from (f"{path[:-1]}={word}" for word in get_args(kind))
    else:
        arguments = get_args(kind)
        inner = arguments[1:] if get_origin(kind) is Mapping else arguments
        yield from {key for each in inner for key in _keys(each, path)}


if __name__ == "__main__":
    import sys

    module, _, name = sys.argv[1].partition(":")  # where the release keeps its scenario's class
    print(json.dumps(surface(getattr(import_module(module), name)), indent=1))
