"""From a candidate's choices to its scenario, and through the boards to a result."""

import time
from collections.abc import Sequence

from attrs import evolve

from models.errors import InputError
from safety_case.campaign.judge import Judge
from safety_case.campaign.residual_risks import is_unlisted_hazard
from safety_case.campaign.results import Run
from safety_case.campaign.trial import Attempt
from safety_case.scenarios.choices import Choices
from safety_case.scenarios.faults import common_cause
from safety_case.scenarios.journeys import Drawn, draw_run
from safety_case.search.estimators import with_estimators
from safety_case.search.results import Candidate, Header, Tried
from testbed.faults import KINDS, Kind
from testbed.faults.kind import Need

FIRST_RUNS = 40  # have no fault, or a single one
_IDEAL_SHARE = {"": 0.7, "odometry": 0.0, "protection": 1.0}  # of the new runs; they take a tenth of the time each
_FAULTS = {"none": 30, "single": 45, "pair": 12, "common cause": 13}
_FAULTS_ON_IDEAL = {"none": 6, "single": 50, "pair": 20, "common cause": 24}
_OF_ODOMETRY = {"sensor", "gnss", "radar", "demand", "bus", "adhesion"}
_OF_BOTH = {"balise", "computation", "link", "clock", "storage", "power"}
# Of a group; 1 otherwise. The vote masks most faults of one board, so what all boards share is tried more often.
_WEIGHTS = {"authority": 10, "brakes": 7, "desk": 7, "power": 4, "sensor": 5, "adhesion": 5, "gnss": 4, "radar": 3}


def choices_of(header: Header, candidate: Candidate) -> Choices:
    return Choices(f"search {header.seed} {candidate.origin}", candidate.fixed)


def drawn(header: Header, candidate: Candidate, choices: Choices | None = None) -> Drawn:
    choices = choices or choices_of(header, candidate)
    ideal = choices.chance("ideal", _IDEAL_SHARE[header.only])
    faults = choices.weighted("fault.count", _FAULTS_ON_IDEAL if ideal else _FAULTS)
    if candidate.origin < FIRST_RUNS and faults not in ("none", "single"):
        faults = "single"
    usable = [kind for kind in KINDS.values() if _suits(kind, ideal)]
    if faults == "common cause":
        kinds = [common_cause(choices.stream("fault.kind"), usable)]
    else:
        kinds = [_kind(choices, f"fault.{at}", usable) for at in range(("none", "single", "pair").index(faults))]
    run = draw_run(choices, kinds, common_cause=faults == "common cause", ideal=ideal)
    if header.estimators and not ideal:
        return run._replace(scenario=with_estimators(run.scenario, header.estimators))
    return run


def _suits(kind: Kind, ideal: bool) -> bool:
    if ideal:
        return kind.group not in _OF_ODOMETRY and kind.needs is not Need.IMU
    return kind.group in _OF_ODOMETRY | _OF_BOTH


def _kind(choices: Choices, name: str, kinds: Sequence[Kind]) -> Kind:
    """By its group first, so that a group is not tried often just for having many kinds."""
    group = choices.weighted(f"{name}.group", {kind.group: _WEIGHTS.get(kind.group, 1) for kind in kinds})
    return choices.one_of(f"{name}.kind", [kind for kind in kinds if kind.group == group])


def try_candidate(header: Header, candidate: Candidate) -> Tried:
    began = time.process_time()
    try:
        run = judged(drawn(header, candidate), header.checkers, candidate.number)
    except Exception as error:
        error.add_note(f"This was run {candidate.number} of the search with {header.options}")
        raise
    return Tried(candidate, run, round(time.process_time() - began, 3))


def judged(run: Drawn, checkers: Sequence[str], number: int = 0) -> Run:
    """The run ends at the first hazard that no residual risk covers."""
    attempt, findings = Attempt.of(run, checkers), 0

    def has_failed(judge: Judge) -> bool:
        nonlocal findings
        is_new, findings = len(judge.findings) > findings, len(judge.findings)
        return is_new and is_unlisted_hazard(judge.so_far())

    try:
        attempt.run(has_failed)
    except InputError:
        raise
    except Exception as error:  # of the boards or the simulator. It must not end the search, nor pass unseen
        attempt.judge.note_crash(error)
    verdict = attempt.verdict(number)
    return evolve(verdict, envelope=evolve(verdict.envelope, speed_errors=(), distance_errors=()))
