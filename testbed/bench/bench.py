"""A scenario on its way through three deployed boards."""

import tempfile
import time
from collections.abc import Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import cast

from attrs import evolve

from hw_adapters.files.toml import load_config
from hw_adapters.link.keys import write_keys
from hw_adapters.link.status import StatusListener
from models.config import Config
from models.errors import InputError
from models.results import CHANNELS, State
from onboard.cycle_timer import prioritise_cycle
from testbed.bench.fitting import fitted, refuse_faults
from testbed.bench.harness import NMEA, Harness, bench_ends, open_harness
from testbed.bench.local import local_deployment
from testbed.bench.processes import LOGS, BoardProcesses, raise_priority
from testbed.bench.rig import BenchRig
from testbed.deployment.check import check_deployment
from testbed.deployment.finding import Severity
from testbed.deployment.trackside import Trackside
from testbed.fault import Fault
from testbed.rigs.origin import Origin
from testbed.rigs.output_stage import OutputStage
from testbed.rigs.tamper import Condition, Tamper
from testbed.run_folder.interruption import stop_requests
from testbed.simulating import Simulation
from testbed.simulation import SimulatedWorld
from testbed.simulation.scenario.steps import Step
from testbed.simulation.scenario.tables import Scenario
from testbed.simulation.scenario.writing import config_text
from testbed.world import Cycle

CONFIG, TRUTH = "config.toml", "truth.csv"
_RECORDINGS = tuple(f"recording-{name}-{number:06}.mcap" for name in CHANNELS for number in range(1, 100))
_OWN_SENSORS = ("ax", "g1", "wheel", "pulses", "relay_closed")


class Bench:
    """Reads and checks everything first, so that bad input is refused before anything is written."""

    def __init__(
        self,
        scenario: str,
        seed: int,
        config: Path | None,
        *,
        local: bool,
        wires: Mapping[str, str],
        faults: Sequence[Fault],
        wait_s: float,
    ) -> None:
        self._path, self._local, self._wait_s = config, local or config is None, wait_s
        self._deployed = load_config(config)
        self._warnings = (
            check_deployment(self._deployed, config, refusing=Severity.FATAL, with_keys=False) if config else []
        )
        if wires and self._local:
            raise InputError(
                "--wire names cables to boards that are already running, so it needs --config, not --local"
            )
        self._simulation = simulation = Simulation(scenario, seed, faults, adapt=self._adapt)
        refuse_faults(simulation.world.effects, local=self._local)
        self._ends = {} if self._local else bench_ends(self._deployed, wires)
        receivers = [name for name in CHANNELS if self._ends and self._deployed.for_channel(name).devices.nmea]
        if receivers and not any(bus == NMEA for _, bus in self._ends):
            self._warnings.append(f"no GNSS is sent: name the bench's serial port with --wire {receivers[0]}.nmea=PORT")
        self._seed = seed + self._scenario.seed
        self._rig: BenchRig | None = None
        self._common_causes: list[str] = []
        self.world, self.config = simulation.world, simulation.config if self._local else self._deployed
        self.about = evolve(
            simulation.about,
            title=f"{simulation.about.title} on the bench",
            facts={**simulation.about.facts, "bench": "pseudo-terminals" if self._local else "wires"},
            warnings=[*simulation.about.warnings, *self._warnings],
            common_causes=self._common_causes,
            inputs=[*simulation.about.inputs, *([config] if config else [])],
            attachments=(TRUTH, *((CONFIG, *LOGS, *_RECORDINGS) if self._local else ())),
            results=self._results,
        )

    def cycles(self, folder: Path) -> Generator[Cycle, None, None]:
        raise_priority()
        prioritise_cycle()
        with ExitStack() as stack:
            path, config, harness = self._wire_up(folder.resolve(), stack)
            trackside = stack.enter_context(Trackside(path)) if config.link.trackside else None
            statuses = stack.enter_context(StatusListener(config.link.addresses))
            self._rig = rig = BenchRig(config, harness, trackside, statuses, local=self._local)
            boards = stack.enter_context(closing(BoardProcesses(path, folder))) if self._local else None
            if boards:
                boards.commission()
                for name in CHANNELS:
                    boards.set(name, Condition.RUNNING)
            self._stand(rig, boards, stack.enter_context(stop_requests()))
            truth = stack.enter_context((folder / TRUTH).open("w", encoding="ascii"))
            truth.write("t,v,s\n")
            for cycle in self._play(rig, boards):
                if cycle.truth:
                    truth.write(f"{cycle.tick.t},{cycle.truth.speed:.5f},{cycle.truth.distance:.4f}\n")
                yield cycle

    def _adapt(self, scenario: Scenario) -> Scenario:
        if self._path and scenario.config != Config():
            self._warnings.append(f"the scenario's [config] gives way to {self._path}")
        self._scenario = fitted(scenario, self._deployed if self._path else None, local=self._local)
        return self._scenario

    def _wire_up(self, folder: Path, stack: ExitStack) -> tuple[Path, Config, Harness]:
        home = self._path.parent if self._path else Path()
        if self._path and not self._local:
            harness = open_harness(self._deployed, home, self._ends, stack)
            shared = [name for name in harness.shared if name in _OWN_SENSORS]
            self._common_causes += [f"Several boards read {name} from one frame." for name in shared]
            return self._path, self._deployed, harness
        keys = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        write_keys(keys)
        config, harness = local_deployment(self.config, home, self._scenario.sensors, folder, keys, stack)
        (folder / CONFIG).write_text(config_text(config), encoding="utf-8")
        return folder / CONFIG, config, harness

    def _stand(self, rig: BenchRig, boards: BoardProcesses | None, stops: list[int]) -> None:
        """The same train stands still, with the same sensors, until all three boards vote."""
        wait = Step("wait", seconds=self._wait_s)
        line = evolve(self._scenario.line, timetable="")
        standing = evolve(self._scenario, line=line, step=(wait,), advice=None, duration=self._wait_s + 1)
        world, deadline = SimulatedWorld(standing, self._seed), time.monotonic() + self._wait_s
        rig.begin(0.0)
        while (tick := world.sense()) and time.monotonic() < deadline:
            outputs = rig.step(tick._replace(inputs={n: i._replace(authorities=()) for n, i in tick.inputs.items()}))
            for name, sensors in world.sensors.items():
                sensors.hear(outputs.get(name))
            if stops:
                raise KeyboardInterrupt
            if boards:
                boards.refuse_dead()
            if not self._unready(rig):
                return self._refuse_elsewhere(rig, world.prepared.start)
        raise InputError(f"the boards did not get ready: {'; '.join(self._unready(rig))}")

    def _unready(self, rig: BenchRig) -> list[str]:
        causes = []
        for name, board in rig.boards.items():
            if board.status is None:
                causes.append(f"board {name} sends no status; start it, or use --local")
            elif board.brakes(time.monotonic()) is None:
                causes.append(f"the brake outputs of board {name} do not reach the bench")
            elif board.status.vote.state is not State.NOMINAL and (
                board.status.vote.excluded or not board.status.vote.speed
            ):
                causes.append(f"board {name} is {board.status.vote.state}, its channel {board.status.result.health}")
        return causes

    def _refuse_elsewhere(self, rig: BenchRig, start: float) -> None:
        for name, board in rig.boards.items():
            vote = board.status and board.status.vote
            if vote and not all(each.contains(at) for each, at in ((vote.position, start), (vote.distance, 0)) if each):
                cure = f"stop the boards, run `tercet commission --position {start:g}` for each, and start them again"
                raise InputError(f"board {name} is not at the scenario's start: {cure}")

    def _play(self, rig: BenchRig, boards: BoardProcesses | None) -> Generator[Cycle, None, None]:
        world, stage, tamper = self.world, OutputStage(), self.world.tamper or Tamper()
        origin = Origin(self.config.vehicle)
        rig.begin(0.0)
        while tick := world.sense():
            for name in CHANNELS if boards else ():
                cast(BoardProcesses, boards).set(name, tamper.condition(name, tick.t))
            outputs = rig.step(tick)
            vote, brakes = stage.step(outputs)
            vote = origin.step(tick.t, vote, outputs)
            cycle = Cycle(tick, outputs, vote, brakes, world.truth, tuple(tamper.evidence()))
            world.act(cycle)
            yield cycle

    def _results(self) -> dict[str, object]:
        results = dict(self._simulation.about.results())
        warnings = list(cast(list[str], results["warnings"]))
        late = self._rig.late_cycles if self._rig else {}
        if counts := ", ".join(f"{name} {count}" for name, count in late.items() if count):
            warnings.append(f"cycles were late ({counts}): the machine was too busy, which can cause a needless brake")
        origin = self._rig and round(self._rig.origin, 6)
        return results | {"warnings": warnings, "bench": {"late_cycles": late, "monotonic_origin_s": origin}}
