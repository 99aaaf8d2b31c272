"""A scenario on its way through three boards: what the `run` command and the Python API share."""

from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from hw_adapters.railway_files import read_timetable
from hw_adapters.simulation import SimulatedWorld, export
from hw_adapters.simulation.driver.script import PREPARATION
from hw_adapters.simulation.scenario.loading import ScenarioFile, read_scenario
from models.cycle import Cycle
from models.fault import Fault
from safety_case.faults import Injection
from tercet import rigs
from tercet.advice import CabAdvice, cab_advice
from tercet.faults import check_faults
from tercet.run_folder import About

_DEPARTURE = PREPARATION + 1.0  # s into the run


class Simulation:
    """Reads and checks everything first, so that bad input is refused before anything is written."""

    def __init__(
        self, scenario: str | Path, seed: int = 0, faults: Sequence[Fault] = (), *, exported: bool = False
    ) -> None:
        """`scenario` is a built-in name or a TOML file. `faults` come on top of its own."""
        read = read_scenario(scenario)
        self._stage, self._seed, self._exported = read.stage, seed, exported
        stated = read.stage.scenario
        check_faults(stated.fault, read.source)
        warnings: list[str] = []
        self._adviser = _adviser(read, warnings)
        self._train = SimulatedWorld(stated, seed, self._adviser)
        self.config = self._train.config
        self.world = Injection(self._train, (*stated.fault, *faults), self.config, seed)
        self.about = About(
            title=f"Scenario {read.paths[0].stem}",
            description=stated.description,
            facts={"scenario": str(scenario), "seed": seed, "simulated": True},
            warnings=warnings,
            inputs=read.paths,
            attachments=export.FILES if exported else (),
            results=self._results,
        )

    def cycles(self, folder: Path | None, mode: rigs.Mode) -> Generator[Cycle, None, None]:
        cycles = rigs.run(self.world, self.config, mode=mode, folder=folder, seed=self._seed, tamper=self.world.tamper)
        return self._exporting(cycles, folder) if self._exported and folder else cycles

    def _exporting(self, cycles: Generator[Cycle, None, None], folder: Path) -> Generator[Cycle, None, None]:
        on_sensors = [effect for effect in self.world.effects if effect.kind.group == "sensor"]
        with closing(cycles), closing(export.Export(folder, self._stage)) as files:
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
    stage, scenario = read.stage, read.stage.scenario
    if scenario.advice is None:
        return None
    named = scenario.line.timetable
    timetable = read_timetable(Path(named), stage.track, warnings) if named else None
    stops = [stage.start, *(stop for stop in stage.track.stops if stop > stage.start)]
    return cab_advice(
        stage.track, stage.train, scenario.advice, timetable, departure=_DEPARTURE, stops=stops, source=read.source.name
    )
