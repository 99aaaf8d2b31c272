"""Follows one run through the checkers to its outcome."""

import math
from collections.abc import Iterable

from safety_case.campaign.envelope import EnvelopeMeter
from safety_case.campaign.results import Category, FaultRecord, Outcome, Run
from safety_case.checkers import Checker, Finding, Trial
from safety_case.checkers.braking import Stopped
from safety_case.checkers.checks import Checks, checker_name
from testbed.accuracy import Accuracy
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.world import Cycle, Truth

_SMALLEST_MARGIN = 0.001  # so that only a complaint has a margin of 0


class Judge:
    def __init__(
        self, trial: Trial, checkers: Iterable[type[Checker]], prepared: PreparedScenario | None = None
    ) -> None:
        self._trial, self._prepared, self._meter = trial, prepared, EnvelopeMeter(trial.config)
        self._checks, self._stop = Checks(trial, checkers), Checks(trial, [Stopped])
        self._before, self._after = Accuracy(), Accuracy()
        self._travelled = self._distance = 0.0

    @property
    def findings(self) -> list[Finding]:
        return self._checks.findings

    @property
    def hazard_time(self) -> float | None:
        return next((finding.time for finding in self._checks.findings if finding.hazardous), None)

    @property
    def is_pointless(self) -> bool:
        """Whether a fault has passed without effect, with nothing found so far."""
        wasted = any(each.first is None and self._checks.now > each.fault.end for each in self._trial.effects)
        return wasted and not self._checks.findings

    def observe(self, cycle: Cycle) -> None:
        self._checks.observe(cycle)
        self._stop.observe(cycle)
        if cycle.truth:
            self._measure(cycle, cycle.truth)

    def note_crash(self, error: Exception) -> None:
        """A run that could not be judged to its end is no pass."""
        self.findings.append(Finding("crash", True, self._checks.now, f"{type(error).__name__}: {error}"))

    def verdict(self, number: int, journey: str, draws: int) -> Run:
        self._checks.finish()
        self._stop.finish()
        return self.so_far(number, journey, draws)

    def so_far(self, number: int = 0, journey: str = "", draws: int = 1) -> Run:
        findings, checkers = self._checks.findings, self._checks.checkers
        faults = tuple(FaultRecord(each.fault, each.first, each.detected, each.sign) for each in self._trial.effects)
        margins = {
            checker_name(each): max(round(each.margin, 3), _SMALLEST_MARGIN) for each in checkers if each.margin < 1
        }
        return Run(
            number=number,
            category=self._category(),
            outcome=self._outcome(),
            journey=journey,
            length=self._checks.now,
            draws=draws,
            faults=faults,
            findings=tuple(findings),
            before_fault=self._before,
            after_fault=self._after,
            margins=margins | {finding.checker: 0.0 for finding in findings if finding.hazardous},
            exercised=tuple(checker_name(each) for each in checkers if each.exercised),
            envelope=self._meter.envelope(self._prepared),
        )

    def _measure(self, cycle: Cycle, truth: Truth) -> None:
        self._meter.add(cycle, truth)
        if not math.isnan(truth.distance):
            self._travelled += abs(truth.distance - self._distance)
            self._distance = truth.distance
        struck = any(each.first is not None for each in self._trial.effects)
        (self._after if struck else self._before).add(cycle.vote, truth, self._travelled)

    def _category(self) -> Category:
        """A hazard counts against the faults that had taken effect by then, whatever else was planned."""
        effects = self._trial.effects
        if (hazard := self.hazard_time) is not None:
            effects = [each for each in effects if each.first is not None and each.first <= hazard]
        if len(effects) != 1:
            return Category.PAIR if effects else Category.NO_FAULT
        return Category.COMMON_CAUSE if effects[0].kind.is_common_cause(effects[0].fault) else Category.SINGLE

    def _outcome(self) -> Outcome:
        effects = self._trial.effects
        if self.hazard_time is not None:
            return Outcome.HAZARDOUS
        if not effects or any(each.first is None for each in effects):
            return Outcome.NO_EFFECT
        if self._stop.findings:
            return Outcome.SAFE_STOP
        return Outcome.DETECTED if any(each.detected is not None for each in effects) else Outcome.MASKED
