"""Three boards and the output stage around a world: in one process, in three in lockstep, or in three in real time."""

from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Literal, Protocol

from hw_adapters.link.keys import new_keys
from hw_adapters.output_stage import OutputStage
from models.config import Config
from models.cycle import Cycle, Tick, World
from models.results import CHANNELS
from models.tamper import Tamper
from tercet.rigs.lockstep import LockstepRig
from tercet.rigs.realtime import RealtimeRig
from tercet.rigs.seat import Report, Setup
from tercet.rigs.single import SingleRig

Mode = Literal["single", "processes", "realtime"]


class _Rig(Protocol):
    def __init__(self, setups: Sequence[Setup]) -> None: ...

    def step(self, tick: Tick) -> dict[str, Report]: ...

    def close(self) -> None: ...


_RIGS: dict[Mode, type[_Rig]] = {"single": SingleRig, "processes": LockstepRig, "realtime": RealtimeRig}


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
    setups = [Setup(name, config, folder, seed, keys[name], tamper, mode == "realtime") for name in CHANNELS]
    stage = OutputStage()
    with closing(_RIGS[mode](setups)) as rig:
        while tick := world.sense():
            reports = rig.step(tick)
            if not tick.powered:
                stage = OutputStage()
            outputs = {name: report.output for name, report in reports.items() if report.output}
            injected = tuple(event for report in reports.values() for event in report.injected)
            cycle = Cycle(tick, outputs, *stage.step(outputs), world.truth, injected)
            world.act(cycle)
            yield cycle
