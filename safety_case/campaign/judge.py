"""Follows one run through the checkers to its outcome."""

from collections.abc import Iterable

from safety_case.campaign.results import Category, FaultRecord, Outcome, Run
from safety_case.checkers import Checker, Finding, Trial
from safety_case.checkers.braking import Stopped
from testbed.accuracy import Accuracy
from testbed.faults.tamper import elapsed
from testbed.world import Cycle, Truth


class Judge:
    def __init__(self, trial: Trial, checkers: Iterable[type[Checker]]) -> None:
        self._trial = trial
        self._content = [checker(trial) for checker in checkers]
        self._findings: list[Finding] = []
        self._stop, self._stopped = Stopped(trial), False
        self._before, self._after = Accuracy(), Accuracy()
        self._origin: float | None = None
        self._now = self._travelled = self._distance = 0.0

    @property
    def is_pointless(self) -> bool:
        """Whether a fault has passed without effect, with nothing found so far."""
        wasted = any(each.first is None and self._now > each.fault.end for each in self._trial.effects)
        return wasted and not self._findings

    def observe(self, cycle: Cycle) -> None:
        if cycle.truth is None:
            raise ValueError("a run can be judged only against the truth")
        self._origin = cycle.tick.t if self._origin is None else self._origin
        self._now = elapsed(cycle.tick.t, self._origin)
        for checker in tuple(self._content):
            self._hear(checker, checker.check(self._now, cycle, cycle.truth))
        self._stopped = self._stopped or self._stop.check(self._now, cycle, cycle.truth) is not None
        self._measure(cycle, cycle.truth)

    def verdict(self, number: int, journey: str, draws: int) -> Run:
        for checker in tuple(self._content):
            self._hear(checker, checker.finish(self._now))
        self._stopped = self._stopped or self._stop.finish(self._now) is not None
        faults = tuple(FaultRecord(each.fault, each.first, each.detected, each.sign) for each in self._trial.effects)
        return Run(
            number=number,
            category=self._category(),
            outcome=self._outcome(),
            journey=journey,
            length=self._now,
            draws=draws,
            faults=faults,
            findings=tuple(self._findings),
            before_fault=self._before,
            after_fault=self._after,
        )

    def _hear(self, checker: Checker, complaint: str | None) -> None:
        if complaint is not None:
            self._content.remove(checker)
            name = checker.name or type(checker).__name__
            self._findings.append(Finding(name, checker.hazardous, self._now, str(complaint)))

    def _measure(self, cycle: Cycle, truth: Truth) -> None:
        self._travelled += abs(truth.distance - self._distance)
        self._distance = truth.distance
        struck = any(each.first is not None for each in self._trial.effects)
        (self._after if struck else self._before).add(cycle.vote, truth, self._travelled)

    def _category(self) -> Category:
        if self._trial.is_single:
            return Category.SINGLE
        return Category.PAIR if len(self._trial.effects) > 1 else Category.COMMON_CAUSE

    def _outcome(self) -> Outcome:
        effects = self._trial.effects
        if any(finding.hazardous for finding in self._findings):
            return Outcome.HAZARDOUS
        if not effects or any(each.first is None for each in effects):
            return Outcome.NO_EFFECT
        if self._stopped:
            return Outcome.SAFE_STOP
        return Outcome.DETECTED if any(each.detected is not None for each in effects) else Outcome.MASKED
