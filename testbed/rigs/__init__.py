"""Three boards and the output stage around a world: in one process, in three in lockstep, or in three in real time."""

from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Literal, Protocol

from hw_adapters.link.keys import new_keys
from models.config import Config
from models.cycle import BoardOutput
from models.events import Event
from models.results import CHANNELS
from testbed.rigs.host import Report, Setup
from testbed.rigs.origin import Origin
from testbed.rigs.output_stage import OutputStage
from testbed.rigs.single import SingleRig
from testbed.rigs.tamper import Tamper
from testbed.world import Cycle, Tick, World

Mode = Literal["single", "processes", "realtime"]


class _Rig(Protocol):
    def step(self, tick: Tick) -> dict[str, Report]: ...

    def close(self) -> None: ...


def run(
    world: World,
    config: Config,
    *,
    mode: Mode = "single",
    folder: Path | None = None,
    seed: int = 0,
    tamper: Tamper | None = None,
) -> Generator[Cycle, None, None]:
    """One cycle for each tick of the world. The boards keep their journals and stores in `folder`, if there is one."""
    keys = new_keys()
    setups = [
        Setup(
            name=name,
            config=config,
            folder=folder,
            seed=seed,
            keys=keys[name],
            tamper=tamper,
            on_own_clock=mode == "realtime",
        )
        for name in CHANNELS
    ]
    stage, origin = OutputStage(), Origin(config.vehicle)
    with closing(_rig(mode, setups)) as rig:
        while tick := world.sense():
            reports = rig.step(tick)
            if not tick.powered:
                stage, origin = OutputStage(), Origin(config.vehicle)
            outputs: dict[str, BoardOutput] = {}
            injected: tuple[Event, ...] = ()
            for name, report in reports.items():
                if report.output:
                    outputs[name] = report.output
                injected += report.injected
            vote, brakes = stage.step(outputs)
            if tick.powered:
                vote = origin.step(tick.t, vote, outputs)
            cycle = Cycle(tick, outputs, vote, brakes, world.truth, injected)
            world.act(cycle)
            yield cycle


def _rig(mode: Mode, setups: Sequence[Setup]) -> _Rig:
    if mode == "single":
        return SingleRig(setups)
    # Only these need ZeroMQ.
    from testbed.rigs.lockstep import LockstepRig
    from testbed.rigs.realtime import RealtimeRig

    return LockstepRig(setups) if mode == "processes" else RealtimeRig(setups)
