"""One run of a campaign: a journey and its faults, through the seeded rig and the checkers."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import asdict, evolve

from models.config import Config
from models.errors import InputError
from safety_case.campaign.judge import Judge
from safety_case.campaign.plan import Plan
from safety_case.campaign.results import Outcome, Run
from safety_case.checkers import CHECKERS, Trial
from safety_case.checkers.checks import load_checkers
from safety_case.scenarios.choices import Choices
from safety_case.scenarios.faults import draw_faults, draw_targets
from safety_case.scenarios.journeys import Drawn, draw_run
from testbed import rigs
from testbed.faults import Injection
from testbed.faults.injector import blaming_own_injectors
from testbed.faults.kind import Need
from testbed.simulation import SimulatedWorld
from testbed.world import Cycle

MOST_DRAWS = 12


class Attempt:
    """A world with its faults, and a judge to follow it."""

    def __init__(
        self, injection: Injection, config: Config, seed: int, careful: bool, checkers: Sequence[str], description: str
    ) -> None:
        self.injection, self.config, self.description, self._seed = injection, config, description, seed
        self._prepared = injection.world.prepared if isinstance(injection.world, SimulatedWorld) else None
        trial = Trial(config, injection.effects, careful)
        self.judge = Judge(trial, [*CHECKERS, *load_checkers(checkers)], self._prepared)
        self._drawn: Drawn | None = None

    @classmethod
    def of(cls, drawn: Drawn, checkers: Sequence[str]) -> "Attempt":
        """The very run that `tercet run` makes of the scenario."""
        scenario = drawn.scenario
        world = SimulatedWorld(scenario, scenario.seed)
        injection = Injection(world, scenario.fault, world.config, scenario.seed)
        attempt = cls(injection, world.config, scenario.seed, drawn.careful, checkers, scenario.description)
        attempt._drawn = drawn
        return attempt

    def cycles(self, folder: Path | None) -> Generator[Cycle, None, None]:
        cycles = rigs.run(self.injection, self.config, folder=folder, seed=self._seed, tamper=self.injection.tamper)
        with closing(cycles), blaming_own_injectors():
            for cycle in cycles:
                self.judge.observe(cycle)
                yield cycle

    def run(self, is_over: Callable[[Judge], bool]) -> None:
        needs_disk = any(each.kind.needs is Need.DISK for each in self.injection.effects)
        with (
            TemporaryDirectory() if needs_disk else nullcontext() as folder,
            closing(self.cycles(Path(folder) if folder else None)) as cycles,
        ):
            for _ in cycles:
                if is_over(self.judge):
                    break

    def verdict(self, number: int, draws: int = 1) -> Run:
        run, drawn = self.judge.verdict(number, self.description, draws), self._drawn
        return evolve(run, envelope=evolve(run.envelope, service=drawn.service, driver=drawn.driver)) if drawn else run

    def results(self) -> dict[str, object]:
        """For the summary, when the run is made again as a run folder."""
        run = self.verdict(0)
        return {"outcome": run.outcome, "faults": self.injection.summary(), "findings": list(map(asdict, run.findings))}


def attempt_at(plan: Plan, number: int, draw: int) -> Attempt:
    """One draw of a run's journey and faults. The kinds of fault are the same in every draw."""
    choices, kinds, common = (
        Choices(f"{plan.seed} {number} {draw}"),
        plan.kinds_of(number),
        plan.is_common_cause(number),
    )
    if plan.own is None:
        return Attempt.of(draw_run(choices, kinds, common_cause=common, quick=plan.quick), plan.checkers)
    baseline, seed = plan.own.baseline(), int(choices.unit("noise") * 1e6)
    targets = map(baseline.target_for, kinds, draw_targets(choices, kinds, common))
    injection = plan.own.world(baseline, draw_faults(choices, kinds, list(targets), baseline.length), seed)
    return Attempt(injection, baseline.config, seed, baseline.careful_driver, plan.checkers, plan.own.description)


def make_run(plan: Plan, number: int) -> Run:
    """A draw in which a fault changed nothing, and nothing went wrong, proves nothing: it is drawn again."""
    try:
        for draw in range(1, MOST_DRAWS + 1):
            attempt = attempt_at(plan, number, draw)
            attempt.run((lambda judge: judge.is_pointless) if draw < MOST_DRAWS else (lambda judge: False))
            run = attempt.verdict(number, draw)
            if run.outcome is not Outcome.NO_EFFECT or run.findings:
                break
    except InputError as error:
        raise InputError(f"{error}\nThis was run {number}: {plan.command(number)}") from error.__cause__
    except Exception as error:
        error.add_note(f"This was run {number}: {plan.command(number)}")
        raise
    return run
