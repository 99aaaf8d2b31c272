"""A user's own journey for a campaign: a scenario, or a log with its configuration and its reference."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from attrs import asdict, frozen

from hw_adapters.files.toml import load_config
from models.config import Config
from models.errors import InputError
from models.results import CHANNELS
from safety_case.checkers import Trial
from safety_case.checkers.braking import Stopped
from safety_case.checkers.checks import Checks
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import Injection
from testbed.faults.kind import Kind, Need
from testbed.faults.needs import needs_met
from testbed.logs import LogWorld, open_log
from testbed.own_estimators import estimator_files
from testbed.reference import Reference, ReferencedWorld, read_reference
from testbed.replaying import Replay
from testbed.run_folder.manifest import file_hash
from testbed.simulating import Simulation

STAND_IN = (
    "The log has no reference, so its fault-free run stands in for the truth: an error that is in that run too goes"
    " unseen."
)


class Baseline(NamedTuple):
    """What the journey is like before the campaign adds its faults."""

    config: Config
    length: float  # s
    needs_met: frozenset[Need]
    careful_driver: bool
    faults: tuple[Fault, ...]  # those of a scenario's own that take effect
    reference: Reference | None  # None for a scenario, which has its truth
    own_radars: bool

    def target_for(self, kind: Kind, drawn: str) -> str:
        """Radars of the boards' own do not fail as one."""
        return drawn or (CHANNELS[0] if self.own_radars and kind.needs is Need.RADAR else "")


@frozen
class OwnJourney:
    """Each field is a path, or empty. A scenario may also be the name of a built-in one."""

    scenario: str = ""
    log: str = ""
    config: str = ""
    truth: str = ""

    def __attrs_post_init__(self) -> None:
        if self.scenario and self.log:
            raise InputError("a campaign takes a scenario or a log, not both")
        if not self.log and (self.config or self.truth):
            raise InputError("a configuration and a reference go with a log; a scenario states its own")

    @property
    def options(self) -> list[str]:
        return [word for name, value in asdict(self).items() if value for word in (f"--{name}", value)]

    @property
    def description(self) -> str:
        if self.scenario:
            return f"the scenario {self.scenario}"
        return f"the log {self.log}, judged against {self.truth or 'its fault-free run'}"

    def file_hashes(self) -> tuple[str, ...]:
        if self.scenario:
            paths = Simulation(self.scenario).about.inputs
        else:
            named = (Path(each) for each in (self.config, self.truth) if each)
            config = load_config(self.config or None)
            paths = [*open_log(self.log, config).paths, *estimator_files(config), *named]
            if self.truth and not paths[-1].is_file():
                read_reference(self.truth)  # which says what is wrong with it
        return tuple(map(file_hash, paths))

    def baseline(self) -> Baseline:
        return _baseline(self, self.file_hashes())

    def lack(self, baseline: Baseline, kind: Kind) -> str | None:
        """What a kind of fault needs and this journey has not."""
        if self.log and kind.injector.overrides(["impair"]):
            return "a simulated train"
        return None if kind.needs in baseline.needs_met else kind.needs.value

    def world(self, baseline: Baseline, faults: Sequence[Fault], seed: int) -> Injection:
        """`faults` come after a scenario's own."""
        if baseline.reference is None:
            return Simulation(self.scenario, seed, (*baseline.faults, *faults), own_faults=False).world
        log = LogWorld(open_log(self.log, baseline.config), baseline.config, baseline.length)
        return Injection(ReferencedWorld(log, baseline.reference), faults, baseline.config, seed)


@lru_cache(maxsize=1)
def _baseline(journey: OwnJourney, _file_hashes: tuple[str, ...]) -> Baseline:
    reference = read_reference(journey.truth) if journey.truth else None
    if journey.scenario:
        simulation = Simulation(journey.scenario)
        world, config = simulation.world, simulation.config
    else:
        config = load_config(journey.config or None)
        world = Replay(open_log(journey.log, config), config, reference=reference).world
    checks, stand_in, met = Checks(Trial(config, ()), [Stopped]), Reference("the fault-free run"), set[Need]()
    own_radars = bool(config.radar.trusted)
    for cycle in checks.following(rigs.run(world, config, tamper=world.tamper)):
        met.update(needs_met(cycle))
        own_radars |= any(inputs.own_radar for inputs in cycle.tick.inputs.values())
        if cycle.vote.speed and cycle.vote.distance:
            stand_in.add(cycle.tick.t, cycle.vote.speed.value, cycle.vote.distance.value)
    if len(stand_in.t) < 2:
        raise InputError(f"{journey.scenario or journey.log}: gives no trusted speed, so no run of it could be judged")
    return Baseline(
        config=config,
        length=checks.now,
        needs_met=frozenset(met),
        careful_driver=not checks.finish(),
        faults=tuple(each.fault for each in world.effects if each.first is not None),
        reference=None if journey.scenario else reference or stand_in,
        own_radars=own_radars,
    )
