"""The figures that a failure rate is computed from. They are stated, not measured: rates.toml has the defaults."""

from collections.abc import Mapping
from fnmatch import filter as matching
from pathlib import Path

from attrs import Factory, field, frozen

from hw_adapters.files import toml
from models.config.setting import SettingError, setting
from safety_case.case import load_case
from testbed.faults import KINDS

DEFAULT_RATES = Path(__file__).with_name("rates.toml")
MOST_COMPONENTS = 20


@frozen
class Component:
    """Each board has one."""

    name: str
    rate: float  # of dangerous failure, per hour
    kinds: tuple[str, ...] = ()  # patterns for the kinds of fault that measure its coverage; none earns no credit
    source: str = "not given"

    def __attrs_post_init__(self) -> None:
        if not (self.name.isprintable() and 0 < len(self.name.strip()) <= 40):
            raise SettingError("name", "must be 1 to 40 printable characters")
        if not 1e-15 <= self.rate <= 1e-2:
            raise SettingError("rate", f"must be from 1e-15 to 0.01 per hour, not {self.rate:g}")
        if unknown := [pattern for pattern in self.kinds if not matching(KINDS, pattern)]:
            raise SettingError("kinds", f'has "{unknown[0]}", which matches nothing that `tercet faults` lists')


@frozen
class Rates:
    component: tuple[Component, ...] = Factory(lambda: toml.load(DEFAULT_RATES, Rates).component)
    version: int = setting(1, "Version of the format", low=1, high=1)
    common_cause: float = setting(0.02, "Share of undetected failures that strike all boards", low=0, high=1)
    common_cause_detected: float = setting(0.01, "The same share of detected failures", low=0, high=1)
    proof_test_interval: float = setting(4380.0, "Hours between tests that find every failure", low=1, high=1e6)
    repair_time: float = setting(8.0, "Hours to repair what a proof test finds", low=0, high=1e4)
    restoration_time: float = setting(8.0, "Hours from a detected failure to its repair", low=0, high=1e4)
    tolerable: Mapping[str, float] = field(factory=dict, hash=False)  # per hour, by the hazard's number

    def __attrs_post_init__(self) -> None:
        for hazard, rate in self.tolerable.items():
            if hazard not in {each.identity for each in load_case().hazard}:
                raise SettingError(f"tolerable.{hazard}", "is no hazard of the log; they are H-1, H-2 and so on")
            if not 1e-15 <= rate <= 1:
                raise SettingError(f"tolerable.{hazard}", f"must be from 1e-15 to 1 per hour, not {rate:g}")
        if not 1 <= len(self.component) <= MOST_COMPONENTS:
            raise SettingError("component", f"must list 1 to {MOST_COMPONENTS} components")

    @property
    def hidden_time(self) -> float:
        """Hours for which an undetected failure stays, on average."""
        return self.proof_test_interval / 2 + self.repair_time
