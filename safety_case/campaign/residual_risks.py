"""The hazardous combinations that the design cannot rule out, and which runs each accounts for."""

import tomllib
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from itertools import permutations

from attrs import frozen

from safety_case.campaign.results import Category, Outcome, Run

_Strike = tuple[str, str]  # a kind of fault and the board it struck, or "shared KIND" and ""


@frozen
class ResidualRisk:
    identity: str
    title: str
    why: str  # it cannot be designed out
    mitigation: str  # what an application must do about it
    needs: tuple[tuple[str, ...], ...]  # each entry is met by one fault, each on a board of its own
    checkers: tuple[str, ...]  # those that it can make complain

    def explains(self, run: Run) -> bool:
        """Only faults that had taken effect before the first hazard count."""
        hazards = [finding for finding in run.findings if finding.hazardous]
        if not hazards or any(finding.checker not in self.checkers for finding in hazards):
            return False
        strikes = _strikes(run, min(finding.time for finding in hazards))
        return any(self._is_met_by(chosen) for chosen in permutations(strikes, len(self.needs)))

    def _is_met_by(self, strikes: tuple[_Strike, ...]) -> bool:
        boards = [board for _, board in strikes if board]
        return len(set(boards)) == len(boards) and all(
            any(fnmatchcase(kind, pattern) for pattern in patterns)
            for (kind, _), patterns in zip(strikes, self.needs, strict=True)
        )


def _strikes(run: Run, until: float) -> list[_Strike]:
    faults = [each.fault for each in run.faults if each.first_effect is not None and each.first_effect <= until]
    shared = [(f"shared {fault.kind}", "") for fault in faults if not fault.target]
    return shared + [(fault.kind, board) for fault in faults for board in fault.target]


@cache
def residual_risks() -> tuple[ResidualRisk, ...]:
    data = tomllib.loads(files("safety_case.campaign").joinpath("residual_risks.toml").read_text(encoding="utf-8"))
    risks = []
    for risk in data["risk"]:
        needs = tuple(tuple(data["faults"][name]) for name in risk["needs"])
        risks.append(ResidualRisk(**risk | {"needs": needs, "checkers": tuple(risk["checkers"])}))
    return tuple(risks)


def risk_of(run: Run) -> ResidualRisk | None:
    """A single fault is never excused."""
    return (
        None
        if run.category is Category.SINGLE
        else next((risk for risk in residual_risks() if risk.explains(run)), None)
    )


def is_unlisted_hazard(run: Run) -> bool:
    return run.outcome is Outcome.HAZARDOUS and risk_of(run) is None
