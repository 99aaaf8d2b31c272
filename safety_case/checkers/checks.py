"""A set of checkers at work on one run."""

import math
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from traceback import extract_tb

from attrs import asdict, evolve

from models.config import Config
from models.config.setting import SettingError
from models.errors import InputError
from safety_case.checkers import HAZARD_CHECKERS
from safety_case.checkers.checker import Checker, Finding, Trial
from testbed.fault import name_of
from testbed.faults.catalogue import plugged_in
from testbed.faults.effect import Effect
from testbed.faults.injector import blaming_own_injectors
from testbed.faults.tamper import elapsed
from testbed.run_folder.summary import RunInfo
from testbed.world import Cycle, Truth

CheckerLike = str | type[Checker]

_UNKNOWN = Truth(speed=math.nan, acceleration=math.nan, distance=math.nan, position=math.nan)


def load_checkers(given: Sequence[CheckerLike]) -> list[type[Checker]]:
    """Each is a class, or its name as "file.py:Class" or "module:Class"."""
    try:
        return [plugged_in("checker", name, Checker) for name in names_of(given)]
    except SettingError as error:
        raise InputError(str(error)) from None


def names_of(given: Sequence[str | type]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(name_of, [given] if isinstance(given, str | type) else given)))


class Checks:
    """Keeps each checker's first complaint. A checker that raises is bad input, and never a finding."""

    def __init__(self, trial: Trial, checkers: Iterable[type[Checker]]) -> None:
        self.checkers: list[Checker] = []
        for checker in checkers:
            try:
                self.checkers.append(checker(trial))
            except Exception as error:
                raise _crashed(checker, error) from error
        self.findings: list[Finding] = []
        self.now = 0.0  # seconds after the first cycle
        self._content = list(self.checkers)
        self._origin: float | None = None

    def observe(self, cycle: Cycle) -> None:
        self._origin = cycle.tick.t if self._origin is None else self._origin
        self.now = elapsed(cycle.tick.t, self._origin)
        self._ask("check", self.now, cycle, cycle.truth or _UNKNOWN)

    def finish(self) -> list[Finding]:
        self._ask("finish", self.now)
        self._content = []
        return self.findings

    def following(self, cycles: Generator[Cycle, None, None]) -> Generator[Cycle, None, None]:
        with closing(cycles), blaming_own_injectors():
            for cycle in cycles:
                self.observe(cycle)
                yield cycle

    def reported_in(self, about: RunInfo) -> RunInfo:
        return evolve(about, results=lambda: {**about.results(), "findings": list(map(asdict, self.finish()))})

    def _ask(self, method: str, *arguments: object) -> None:
        for checker in tuple(self._content):
            try:
                complaint = getattr(checker, method)(*arguments)
            except Exception as error:
                raise _crashed(type(checker), error) from error
            if complaint is not None:
                self._content.remove(checker)
                self.findings.append(Finding(checker_name(checker), checker.hazardous, self.now, str(complaint)))


def checks_for(config: Config, effects: Sequence[Effect], own: Sequence[CheckerLike]) -> Checks:
    """For a run outside a campaign: the built-in checkers for hazards, and the user's own."""
    return Checks(Trial(config, effects), [*HAZARD_CHECKERS, *load_checkers(own)])


def checker_name(checker: Checker) -> str:
    return checker.name or type(checker).__name__


def _crashed(checker: type[Checker], error: Exception) -> InputError:
    frame = extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    return InputError(f"{frame.filename}, line {frame.lineno}: the checker {checker.__name__} crashed with {cause}")
