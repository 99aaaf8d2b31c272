"""A scenario on its way through three boards: what the `run` command and the Python API share."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from pathlib import Path

from advisory.cab import CabAdvice, cab_advice
from advisory.files import read_timetable
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import Injection
from testbed.faults.catalogue import checked_faults
from testbed.own_estimators import estimator_files
from testbed.run_folder.summary import RunInfo
from testbed.simulation import SimulatedWorld, export
from testbed.simulation.driver.script import PREPARATION
from testbed.simulation.scenario.loading import ScenarioFile, read_scenario
from testbed.simulation.scenario.tables import Scenario
from testbed.world import Cycle

_DEPARTURE = PREPARATION + 1.0  # s into the run


class Simulation:
    """Reads and checks everything first, so that bad input is refused before anything is written."""

    def __init__(
        self,
        scenario: str | Path,
        seed: int = 0,
        faults: Sequence[Fault] = (),
        *,
        exported: bool = False,
        own_faults: bool = True,
        adapt: Callable[[Scenario], Scenario] | None = None,
    ) -> None:
        """`scenario` is a built-in name or a TOML file. `faults` come on top of its own, or take their place."""
        read = read_scenario(scenario, adapt)
        stated = read.prepared.scenario
        seed += stated.seed
        self._prepared, self._seed, self._exported = read.prepared, seed, exported
        if own_faults:
            faults = (*checked_faults(stated.fault, read.source, read.paths[0].parent), *faults)
        warnings: list[str] = []
        self._adviser = _adviser(read, warnings)
        self._train = SimulatedWorld(stated, seed, self._adviser)
        self.config = self._train.config
        self.world = Injection(self._train, faults, self.config, seed)
        self.about = RunInfo(
            title=f"Scenario {read.paths[0].stem}",
            description=stated.description,
            facts={"scenario": str(scenario), "seed": seed, "simulated": True},
            warnings=warnings,
            inputs=(*read.paths, *estimator_files(self.config)),
            attachments=export.FILES if exported else (),
            results=self._results,
        )

    def cycles(self, folder: Path | None, mode: rigs.Mode) -> Generator[Cycle, None, None]:
        if mode != "single":
            self.world.check_portable()
        cycles = rigs.run(self.world, self.config, mode=mode, folder=folder, seed=self._seed, tamper=self.world.tamper)
        return self._exporting(cycles, folder) if self._exported and folder else cycles

    def _exporting(self, cycles: Generator[Cycle, None, None], folder: Path) -> Generator[Cycle, None, None]:
        on_sensors = [effect for effect in self.world.effects if effect.kind.group == "sensor"]
        with closing(cycles), closing(export.Export(folder, self._prepared)) as files:
            for cycle in cycles:
                spoilt = [each.fault for each in on_sensors if each.first is not None]
                faulty = {board for fault in spoilt if fault.is_active(cycle.tick.t) for board in fault.target}
                if cycle.truth:
                    files.add(cycle.tick, cycle.truth, "".join(sorted(faulty)))
                yield cycle

    def _results(self) -> dict[str, object]:
        train = self._train
        abandoned = [
            f"the driver gave up step {number}, as the train would not move on" for number in train.driver.abandoned
        ]
        advice = {"advice": self._adviser.summary()} if self._adviser else {}
        return {
            "train": {"position_m": round(train.vehicle.position, 2), "speed_mps": round(train.vehicle.speed, 3)},
            "faults": self.world.summary(),
            "warnings": self.world.warnings() + abandoned,
            **advice,
        }


def _adviser(read: ScenarioFile, warnings: list[str]) -> CabAdvice | None:
    prepared, scenario = read.prepared, read.prepared.scenario
    if scenario.advice is None:
        return None
    named = scenario.line.timetable
    timetable = read_timetable(Path(named), prepared.track, warnings) if named else None
    stops = [prepared.start, *(stop for stop in prepared.track.stops if stop > prepared.start)]
    return cab_advice(
        prepared.track,
        prepared.train,
        scenario.advice,
        timetable,
        departure=_DEPARTURE,
        stops=stops,
        source=read.source.name,
    )
