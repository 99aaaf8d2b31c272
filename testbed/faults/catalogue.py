"""Every kind of fault by name, and whether the faults that a user states make sense."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from attrs import evolve, frozen

from hw_adapters import user_code
from hw_adapters.files.source import Source
from hw_adapters.files.structure import structure
from hw_adapters.files.toml import read
from models.config.setting import SettingError, setting
from models.text import nearest
from testbed.fault import ClassName, Fault
from testbed.faults import balises, clocks, computation, link, outputs, physical, protection_inputs, sensors, storage
from testbed.faults.injector import Injector
from testbed.faults.kind import Kind, Parameter, Scope

T = TypeVar("T")

_MODULES = sensors, physical, balises, protection_inputs, computation, outputs, link, clocks, storage
_GROUPS = list(dict.fromkeys(kind.group for module in _MODULES for kind in module.KINDS))
_ALL = sorted((kind for module in _MODULES for kind in module.KINDS), key=lambda kind: _GROUPS.index(kind.group))

KINDS: Mapping[str, Kind] = {kind.name: kind for kind in _ALL}

_TARGETS = {
    Scope.BOARDS: ((1, 2, 3), 'must name the boards that {} strikes, such as "b"'),
    Scope.LINK: ((2,), 'must name the two ends of the link for {}, such as "ab"'),
    Scope.PARTITION: ((1, 2), 'must name the boards that {} cuts off, such as "b"'),
    Scope.EITHER: ((0, 1, 2, 3), ""),
    Scope.SHARED: ((0,), "must be left out: all boards share {}"),
}


def find_kind(name: str) -> Kind:
    """A kind from the catalogue, or a user's own `Injector` as "file.py:Class" or "module:Class"."""
    if name in KINDS:
        return KINDS[name]
    if ":" not in name:
        hint = nearest(name, KINDS, "; `tercet faults` lists them")
        raise SettingError("kind", f'"{name}" is no kind of fault{hint}')
    injector = plugged_in("kind", name, Injector)
    parameters = {key: Parameter(value, "", signed=True, most=math.inf) for key, value in injector.defaults.items()}
    summary = (injector.__doc__ or name).strip().partition("\n")[0]
    return Kind(
        name=name,
        group="custom",
        summary=summary,
        injector=injector,
        parameters=parameters,
        scope=Scope.SHARED if injector.shared else Scope.BOARDS,
    )


def plugged_in(key: str, name: str, base: type[T]) -> type[T]:
    try:
        found = name.named if isinstance(name, ClassName) else user_code.find(name)
    except user_code.UserCodeError as error:
        raise SettingError(key, f'"{name}" cannot be loaded: {error}') from None
    if not (isinstance(found, type) and issubclass(found, base)):
        raise SettingError(key, f'"{name}" is not a subclass of tercet.{base.__name__}')
    return found


def check(fault: Fault) -> Kind:
    """The fault's kind, or a `SettingError` if its target or a parameter does not suit that."""
    kind = find_kind(fault.kind)
    sizes, objection = _TARGETS[kind.scope]
    if len(fault.target) not in sizes:
        raise SettingError("target", objection.format(kind.name))
    for name, value in fault.parameters.items():
        if name not in kind.parameters:
            known = ", ".join(kind.parameters) or "none"
            raise SettingError(f"parameters.{name}", f"is no parameter of {kind.name}, which takes {known}")
        if cause := kind.parameters[name].objection(value):
            raise SettingError(f"parameters.{name}", cause)
    return kind


@frozen
class _FaultFile:
    version: int = setting(1, "Version of the format", low=1, high=1)
    fault: tuple[Fault, ...] = ()


def load_faults(path: Path | str) -> tuple[Fault, ...]:
    data, source = read(path)
    faults = structure(data, _FaultFile, source).fault
    if not faults:
        raise source.error((), "states no fault: begin each with [[fault]]")
    return checked_faults(faults, source, Path(path).parent)


def checked_faults(faults: Sequence[Fault], source: Source, folder: Path) -> tuple[Fault, ...]:
    """Raises an InputError, with the line, for a fault that the catalogue does not know or allow."""
    faults = tuple(evolve(fault, kind=user_code.beside(fault.kind, folder)) for fault in faults)
    for number, fault in enumerate(faults):
        try:
            check(fault)
        except SettingError as error:
            raise source.error(("fault", number, *error.key.split(".")), error.cause) from None
    return faults
