"""The hazards that the design cannot rule out, and which runs each accounts for."""

import math
import tomllib
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from itertools import permutations

from attrs import frozen

from safety_case.campaign.results import Outcome, Run
from safety_case.checkers import Finding

_Strike = tuple[str, str]  # a kind of fault and the board it struck, or "shared KIND" and ""


@frozen
class ResidualRisk:
    identity: str
    title: str
    why: str  # it cannot be designed out
    mitigation: str  # what an application must do about it
    needs: tuple[tuple[str, ...], ...]  # each entry is met by one fault, each on a board of its own
    checkers: tuple[str, ...]  # those that it can make complain
    only_with: str = ""  # a piece of equipment, as a run's envelope names it
    only_on: tuple[str, ...] = ()  # services
    within_s: float = math.inf  # the hazard begins this soon after the faults

    @property
    def is_single(self) -> bool:
        """Whether one broken part is enough."""
        return len(self.needs) == 1

    def explains(self, run: Run, hazard: Finding) -> bool:
        """Only faults that had taken effect by then count."""
        if hazard.checker not in self.checkers or (self.only_with and self.only_with not in run.envelope.equipment):
            return False
        if self.only_on and run.envelope.service not in self.only_on:
            return False
        strikes = _strikes(run, hazard.time - self.within_s, hazard.time)
        return any(self._is_met_by(chosen) for chosen in permutations(strikes, len(self.needs)))

    def _is_met_by(self, strikes: tuple[_Strike, ...]) -> bool:
        boards = [board for _, board in strikes if board]
        return len(set(boards)) == len(boards) and all(
            any(fnmatchcase(kind, pattern) for pattern in patterns)
            for (kind, _), patterns in zip(strikes, self.needs, strict=True)
        )


def _strikes(run: Run, since: float, until: float) -> list[_Strike]:
    faults = [each.fault for each in run.faults if each.had_effect_by(until) and not each.had_effect_by(since)]
    shared = [(f"shared {fault.kind}", "") for fault in faults if not fault.target]
    return shared + [(fault.kind, board) for fault in faults for board in fault.target]


@cache
def residual_risks() -> tuple[ResidualRisk, ...]:
    data = tomllib.loads(files("safety_case.campaign").joinpath("residual_risks.toml").read_text(encoding="utf-8"))
    risks = []
    for risk in data["risk"]:
        needs = tuple(tuple(data["faults"][name]) for name in risk["needs"])
        lists = {key: tuple(risk.get(key, ())) for key in ("checkers", "only_on")}
        risks.append(ResidualRisk(**risk | lists | {"needs": needs}))
    return tuple(risks)


def risk_of(run: Run) -> ResidualRisk | None:
    """The risk that covers a run's last hazard, if each of its hazards is covered."""
    hazards = (finding for finding in run.findings if finding.hazardous)
    risks = [next((risk for risk in residual_risks() if risk.explains(run, each)), None) for each in hazards]
    return risks[-1] if risks and all(risks) else None


def is_unlisted_hazard(run: Run) -> bool:
    return run.outcome is Outcome.HAZARDOUS and risk_of(run) is None
