"""Tercet's own fault tree and failure rate."""

from typing import NamedTuple

from attrs import frozen

from models.results import CHANNELS
from safety_case.campaign.campaign import Campaign
from safety_case.reliability import pfh
from safety_case.reliability.coverage import Coverage, coverage
from safety_case.reliability.fault_tree import Event, Gate
from safety_case.reliability.rates import Component, Rates

_UNQUANTIFIED = (
    Event("systematic", "An error in the software or the configuration", None),
    Event("model", "Noise or slip beyond the error model", None),
    Event("shared", "GNSS, survey or balises mislead all boards", None),
    Event("brakes", "The brakes or the relay wiring fail", None),
)


class Measured(NamedTuple):
    component: Component
    coverage: Coverage

    @property
    def undetected(self) -> float:
        return self.component.rate * (1 - self.coverage.lower_bound)


@frozen
class Estimate:
    """Rates are per hour."""

    rates: Rates
    components: tuple[Measured, ...]

    @property
    def undetected(self) -> float:
        return sum(each.undetected for each in self.components)

    @property
    def detected(self) -> float:
        return sum(each.component.rate for each in self.components) - self.undetected

    @property
    def by_common_cause(self) -> float:
        return self.rates.common_cause * self.undetected

    @property
    def by_formula(self) -> float:
        return pfh.iec_61508(self.undetected, self.detected, self.rates)

    @property
    def by_wider_formula(self) -> float:
        return pfh.with_second_detected(self.undetected, self.detected, self.rates)

    @property
    def probability(self) -> float:
        """Of the tree's top event, between two proof tests."""
        return self.tree.probability(self.rates.proof_test_interval)

    @property
    def by_tree(self) -> float:
        return self.probability / self.rates.proof_test_interval

    @property
    def tree(self) -> Gate:
        shared = self.rates.common_cause
        boards = (Gate(name, f"Board {name} fails undetected", self._events(name, 1 - shared)) for name in CHANNELS)
        causes = (
            Gate("independent", "Two boards fail independently", tuple(boards), needs=2),
            Gate("common", "One cause fails all boards undetected", self._events("common", shared)),
            Gate("unquantified", "Causes that have no rate here", _UNQUANTIFIED),
        )
        return Gate("top", "A wrong value is trusted, or braking is withheld", causes)

    def _events(self, prefix: str, share: float) -> tuple[Event, ...]:
        numbered = enumerate(self.components, 1)
        return tuple(Event(f"{prefix}-{at}", each.component.name, share * each.undetected) for at, each in numbered)


def estimate(rates: Rates, campaign: Campaign) -> Estimate:
    return Estimate(rates, tuple(Measured(each, coverage(campaign, each.kinds)) for each in rates.component))
