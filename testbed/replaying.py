"""A log on its way through three boards: what the `replay` command and the Python API share."""

from collections.abc import Generator, Sequence
from pathlib import Path

from models.config import Config
from models.errors import InputError
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import Injection
from testbed.logs import Inspection, Log, LogWorld
from testbed.own_estimators import estimator_files
from testbed.reference import Reference, ReferencedWorld
from testbed.run_folder.summary import RunInfo
from testbed.world import Cycle, Tick, World


class Replay:
    """Reads the whole log first, so that bad input is refused before anything is written."""

    def __init__(
        self,
        log: Log,
        config: Config,
        faults: Sequence[Fault] = (),
        seed: int = 0,
        sources: Sequence[object] = (),
        reference: Reference | None = None,
    ) -> None:
        """`sources` are where the configuration and the faults came from, if those were files."""
        inspection = Inspection(log, config)
        inspection.refuse_mistakes()
        self._config, self._seed, sources = config, seed, [*sources, *estimator_files(config)]
        world: World = LogWorld(log, config, inspection.statistics.duration)
        facts: dict[str, object] = {"log": log.name, "rows": inspection.statistics.rows.count}
        if reference:
            _check_overlap(reference, LogWorld(log, config).sense(), inspection.statistics.duration)
            world, sources = ReferencedWorld(world, reference), [*sources, reference.name]
            facts["reference"] = reference.name
        self.world = Injection(world, faults, config, seed)
        self.about = RunInfo(
            title=f"Replay of {Path(log.name).name}",
            facts=facts | ({"seed": seed} if faults else {}),
            warnings=inspection.warnings,
            common_causes=inspection.common_causes,
            inputs=[*log.paths, *(Path(each) for each in sources if isinstance(each, Path | str))],
            results=lambda: {"faults": self.world.summary(), "warnings": self.world.warnings()},
        )

    def cycles(self, folder: Path | None, processes: bool) -> Generator[Cycle, None, None]:
        if processes:
            self.world.check_portable()
        mode: rigs.Mode = "processes" if processes else "single"
        return rigs.run(self.world, self._config, mode=mode, folder=folder, seed=self._seed, tamper=self.world.tamper)


def _check_overlap(reference: Reference, first: Tick | None, duration: float) -> None:
    if first and not (reference.t[0] < first.t + duration and first.t < reference.t[-1]):
        spans = (
            f"{reference.t[0]:.1f} to {reference.t[-1]:.1f} s, and the log {first.t:.1f} to {first.t + duration:.1f}"
        )
        raise InputError(f"{reference.name}: column t must be on the log's time axis, but it spans {spans}")
