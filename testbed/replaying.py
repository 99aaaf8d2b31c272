"""A log on its way through three boards: what the `replay` command and the Python API share."""

from collections.abc import Generator, Sequence
from pathlib import Path

from models.config import Config
from testbed import rigs
from testbed.fault import Fault
from testbed.faults import Injection
from testbed.logs import Inspection, Log, LogWorld
from testbed.run_folder.summary import RunInfo
from testbed.world import Cycle


class Replay:
    """Reads the whole log first, so that bad input is refused before anything is written."""

    def __init__(
        self, log: Log, config: Config, faults: Sequence[Fault] = (), seed: int = 0, sources: Sequence[object] = ()
    ) -> None:
        """`sources` are where the configuration and the faults came from, if those were files."""
        inspection = Inspection(log, config)
        inspection.refuse_mistakes()
        self._config, self._seed = config, seed
        self.world = Injection(LogWorld(log, config, inspection.statistics.duration), faults, config, seed)
        self.about = RunInfo(
            title=f"Replay of {Path(log.name).name}",
            facts={"log": log.name, "rows": inspection.statistics.rows.count} | ({"seed": seed} if faults else {}),
            warnings=inspection.warnings,
            common_causes=inspection.common_causes,
            inputs=[*log.paths, *(Path(each) for each in sources if isinstance(each, Path | str))],
            results=lambda: {"faults": self.world.summary(), "warnings": self.world.warnings()},
        )

    def cycles(self, folder: Path | None, processes: bool) -> Generator[Cycle, None, None]:
        mode: rigs.Mode = "processes" if processes else "single"
        return rigs.run(self.world, self._config, mode=mode, folder=folder, seed=self._seed, tamper=self.world.tamper)
