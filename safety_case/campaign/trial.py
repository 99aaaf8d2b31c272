"""One run of a campaign: a journey and its faults, through the seeded rig and the checkers."""

from collections.abc import Generator, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from attrs import asdict, evolve

from models.errors import InputError
from safety_case.campaign.judge import Judge
from safety_case.campaign.plan import Plan
from safety_case.campaign.results import Outcome, Run
from safety_case.checkers import CHECKERS, Trial
from safety_case.checkers.checks import load_checkers
from testbed import rigs
from testbed.faults import Injection, Kind
from testbed.faults.kind import Need
from testbed.simulation import Scenario, SimulatedWorld, random_journey
from testbed.world import Cycle

MOST_DRAWS = 12


class Attempt:
    """One draw of a run's journey and faults. The kinds of fault are the same in every draw."""

    def __init__(self, plan: Plan, number: int, draw: int) -> None:
        random = Random(f"{plan.seed} {number} {draw}")
        self._number, self._draw, self._seed = number, draw, random.getrandbits(32)
        kinds = plan.kinds_of(number)
        if plan.own:
            baseline = plan.own.baseline()
            self.description, self.config, careful = plan.own.description, baseline.config, baseline.careful_driver
            self.injection = plan.own.world(baseline, plan.faults(number, random, baseline.length), self._seed)
        else:
            (journey_s, run_s), careful = plan.lengths(number, random), not plan.is_reckless(number)
            scenario = evolve(_journey(self._seed, journey_s, kinds, not careful), duration=run_s)
            world = SimulatedWorld(scenario, self._seed)
            self.description, self.config = scenario.description, world.config
            self.injection = Injection(world, plan.faults(number, random, run_s), self.config, self._seed)
        trial = Trial(self.config, self.injection.effects, careful)
        self.judge = Judge(trial, [*CHECKERS, *load_checkers(plan.checkers)])
        self.needs_disk = any(kind.needs is Need.DISK for kind in kinds)

    def cycles(self, folder: Path | None) -> Generator[Cycle, None, None]:
        cycles = rigs.run(self.injection, self.config, folder=folder, seed=self._seed, tamper=self.injection.tamper)
        with closing(cycles):
            for cycle in cycles:
                self.judge.observe(cycle)
                yield cycle

    def verdict(self) -> Run:
        return self.judge.verdict(self._number, self.description, self._draw)

    def results(self) -> dict[str, object]:
        """For the summary, when the run is made again as a run folder."""
        run = self.verdict()
        return {"outcome": run.outcome, "faults": self.injection.summary(), "findings": list(map(asdict, run.findings))}


def make_run(plan: Plan, number: int) -> Run:
    """A draw in which a fault changed nothing, and nothing went wrong, proves nothing: it is drawn again."""
    try:
        for draw in range(1, MOST_DRAWS + 1):
            run = _tried(Attempt(plan, number, draw), may_give_up=draw < MOST_DRAWS)
            if run.outcome is not Outcome.NO_EFFECT or run.findings:
                break
    except InputError as error:
        raise InputError(f"{error}\nThis was run {number}: {plan.command(number)}") from error.__cause__
    except Exception as error:
        error.add_note(f"This was run {number}: {plan.command(number)}")
        raise
    return run


def _tried(attempt: Attempt, may_give_up: bool) -> Run:
    with (
        TemporaryDirectory() if attempt.needs_disk else nullcontext() as folder,
        closing(attempt.cycles(Path(folder) if folder else None)) as cycles,
    ):
        for _ in cycles:
            if may_give_up and attempt.judge.is_pointless:
                break
    return attempt.verdict()


def _journey(seed: int, seconds: float, kinds: Sequence[Kind], reckless: bool) -> Scenario:
    """It has what the faults need, and the rest is left to the seed."""
    needs = {kind.needs for kind in kinds}
    journey = random_journey(
        seed,
        seconds,
        gnss=Need.GNSS in needs or None,
        balises=Need.BALISES in needs or None,
        six_axis=Need.GYROS in needs or None,
        reckless=reckless,
        radar="shared" if Need.RADAR in needs else None,
        demand=Need.DEMAND in needs or None,
    )
    return evolve(journey, sensors=evolve(journey.sensors, bogies=True)) if Need.BOGIES in needs else journey
