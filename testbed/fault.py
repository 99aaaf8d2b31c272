"""A fault to inject, as a scenario or a fault file states it. `faults` knows the kinds."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from attrs import field, frozen

from models.config.setting import SettingError, setting
from models.results import CHANNELS


class ClassName(str):
    """The name of a class that was given as itself. It keeps the class, which an import may not be able to find."""

    named: type

    @property
    def is_importable(self) -> bool:
        """By another process, which runs neither the caller's script nor its functions."""
        return self.named.__module__ != "__main__" and "<locals>" not in self


def name_of(given: str | type) -> str:
    if not isinstance(given, type):
        return given
    name = ClassName(f"{given.__module__}:{given.__qualname__}")
    name.named = given
    return name


def bound_to_this_process(names: Iterable[str]) -> str | None:
    """In words, why other processes cannot use one of these classes."""
    local = next((name for name in names if isinstance(name, ClassName) and not name.is_importable), None)
    return local and f"other processes cannot import {local}: define it at the top level of a module of its own"


@frozen
class Fault:
    """One `[[fault]]` table. In Python, `kind` may be a subclass of `Injector`."""

    kind: str = field(converter=name_of)
    target: str = setting("", "The letters of the boards it strikes; empty for a fault that all boards share")
    start: float = setting(0.0, "Seconds after the run's first cycle", low=0)
    duration: float | None = setting(None, "Seconds; without it the fault lasts to the end", low=0.01)
    parameters: Mapping[str, float] = field(factory=dict, hash=False)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.kind, str):
            raise SettingError("kind", "must be a name, or a subclass of tercet.Injector")
        if not set(self.target) <= set(CHANNELS) or len(set(self.target)) < len(self.target):
            raise SettingError("target", f'must be letters from a, b and c, such as "b" or "ac", not "{self.target}"')

    @property
    def end(self) -> float:
        return math.inf if self.duration is None else self.start + self.duration

    def is_active(self, elapsed: float) -> bool:
        return self.start <= elapsed < self.end


class Impairment(NamedTuple):
    """What faults do to the train itself, which only a simulated one can carry out. The defaults change nothing."""

    friction: float = math.inf  # no axle finds a higher adhesion coefficient than this
    slide_protection: bool = True  # without it a sliding axle locks
    spin_protection: bool = True
    electric_brake: float = 1.0  # share of its force that the electric brake gives at control level 0
    electric_brake_backups: float = 1.0  # the same at the other control levels
    controller_healthy: bool = True  # what the brake controller says of itself at level 0
    service_brake: float = 1.0  # share of its force that the service brake gives when the boards order it
    emergency_brake: float = 1.0
    spring_brake: float = 1.0
