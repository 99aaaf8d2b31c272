"""What the safety case states, as against what it measures. The TOML files beside this one hold it all."""

from pathlib import Path
from typing import Literal

from attrs import frozen

from hw_adapters.files import toml
from hw_adapters.files.structure import structure

Severity = Literal["catastrophic", "critical", "marginal"]  # many deaths; one death; injuries

TOLERABLE: dict[Severity, float] = {"catastrophic": 1e-9, "critical": 1e-8, "marginal": 1e-7}  # per hour, by default


@frozen
class Statement:
    identity: str
    text: str


@frozen
class Function:
    name: str
    text: str


@frozen
class Hazard:
    identity: str
    title: str
    group: str  # hazards of one group share a figure of the argument
    causes: str
    consequence: str
    rests_on: tuple[str, ...]  # assumptions and application conditions
    checkers: tuple[str, ...] = ()  # those that find it in a campaign
    severity: Severity = "catastrophic"
    calculated: tuple[Literal["boards", "bounds"], ...] = ()  # the rates that can be calculated and lead to it


@frozen
class Requirement:
    identity: str
    text: str
    hazards: tuple[str, ...]
    code: tuple[str, ...]  # each as "path::Name" or "path::Class::method"
    tests: tuple[str, ...]  # likewise; quick, and needing nothing but a checkout and pytest
    further: tuple[str, ...] = ()  # slow, or needing more. They can count against a claim, but none rests on them


@frozen
class Threat:
    name: str
    kind: str  # the fault that injects it
    defences: tuple[str, ...]
    tests: tuple[str, ...]


@frozen
class BusThreat:
    name: str
    plain: str  # the defence on any CAN bus
    protected: str  # and with end-to-end protection
    remains: str
    kinds: tuple[str, ...]  # faults that stand for it getting through
    tests: tuple[str, ...]  # further ones, as they need the `hardware` extra


@frozen
class CommonCause:
    name: str
    coupling: str
    defence: str
    kinds: tuple[str, ...]  # patterns for the faults that stand for it, when they strike several boards
    beta: float


@frozen
class Part:
    """A row of the FMEA. Its failure modes are the kinds of fault that match `kinds`."""

    name: str
    kinds: tuple[str, ...]
    effect: str  # if nothing were done
    defence: str
    hazards: tuple[str, ...]


@frozen
class Case:
    function: tuple[Function, ...]
    assumption: tuple[Statement, ...]
    condition: tuple[Statement, ...]
    limitation: tuple[Statement, ...]
    undetectable: tuple[Statement, ...]  # what sound sensors cannot tell from something harmless
    hazard: tuple[Hazard, ...]
    requirement: tuple[Requirement, ...]
    defences: tuple[str, ...]
    threat: tuple[Threat, ...]
    part: tuple[Part, ...]
    bus_threat: tuple[BusThreat, ...]
    common_cause: tuple[CommonCause, ...]

    @property
    def tests(self) -> list[str]:
        """Those that the argument rests on."""
        traced = [each.tests for each in self.requirement] + [each.tests for each in self.threat]
        return sorted({test for tests in traced for test in tests})

    @property
    def further_tests(self) -> list[str]:
        traced = [each.further for each in self.requirement] + [each.tests for each in self.bus_threat]
        return sorted({test for tests in traced for test in tests} - set(self.tests))

    @property
    def code(self) -> list[str]:
        return sorted({trace for each in self.requirement for trace in each.code})

    def against(self, hazard: Hazard) -> list[Requirement]:
        return [each for each in self.requirement if hazard.identity in each.hazards]


def load_case() -> Case:
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return structure({key: value for path in paths for key, value in toml.read(path)[0].items()}, Case, "the case")
