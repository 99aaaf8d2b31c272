"""The work of the commands, for Python."""

import warnings
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from hw_adapters.files import toml
from hw_adapters.files.structure import structure
from models.config import Config
from models.errors import InputError
from safety_case.checkers.checks import CheckerLike, checks_for
from tercet.result import Collector, Result
from testbed.fault import Fault
from testbed.faults.catalogue import load_faults
from testbed.logs import Inspection, Log, log_of_arrays, open_log
from testbed.reference import read_reference
from testbed.replaying import Replay
from testbed.run_folder.summary import RunInfo, RunStatistics
from testbed.run_folder.writer import record
from testbed.simulating import Simulation
from testbed.world import Cycle

LogLike = Path | str | Mapping[str, ArrayLike]
ConfigLike = Config | Path | str | Mapping[str, Any] | None
Faults = Sequence[Fault] | Path | str


def load_config(source: ConfigLike = None) -> Config:
    """The configuration in a TOML file or in nested dictionaries, checked. Without either, the defaults."""
    if source is None or isinstance(source, Path | str):
        return toml.load_config(source)
    return structure(source, Config, "config")


def inspect(log: LogLike, config: ConfigLike = None) -> dict[str, Any]:
    """How a log is understood. `replay` refuses it unless `mistakes` is empty."""
    settings = load_config(config)
    return Inspection(_opened(log, settings), settings).description()


def replay(
    log: LogLike,
    config: ConfigLike = None,
    *,
    out: Path | str | None = None,
    processes: bool = False,
    faults: Faults = (),
    seed: int = 0,
    truth: Path | str | None = None,
    checkers: Sequence[CheckerLike] = (),
) -> Result:
    """Run the three boards on a log: a file, or one array for each column, in SI and with NaN for no sample.

    `truth` is the CSV file of a reference. With `out`, a run folder is written as well. Bad input raises InputError.
    """
    settings, folder = load_config(config), None if out is None else Path(out)
    reference = None if truth is None else read_reference(truth)
    run = Replay(_opened(log, settings), settings, _stated(faults), seed, (config, faults), reference)
    checks = checks_for(settings, run.world.effects, checkers)
    return _carry_out(checks.following(run.cycles(folder, processes)), folder, settings, checks.reported_in(run.about))


def run(
    scenario: Path | str = "demo",
    *,
    out: Path | str | None = None,
    processes: bool = False,
    faults: Faults = (),
    seed: int = 0,
    checkers: Sequence[CheckerLike] = (),
) -> Result:
    """Run the three boards on the simulated train of a built-in scenario or a TOML file, with `faults` on top."""
    simulation, folder = Simulation(scenario, seed, _stated(faults)), None if out is None else Path(out)
    checks = checks_for(simulation.config, simulation.world.effects, checkers)
    cycles = checks.following(simulation.cycles(folder, "processes" if processes else "single"))
    return _carry_out(cycles, folder, simulation.config, checks.reported_in(simulation.about))


def _opened(log: LogLike, config: Config) -> Log:
    if isinstance(log, Path | str):
        return open_log(log, config)
    if not hasattr(log, "keys"):  # a data frame is no Mapping, but serves as one
        raise InputError(f"a log is a path, or a mapping from column names to arrays, not {type(log).__name__}")
    return log_of_arrays(log, config)


def _stated(faults: Faults) -> Sequence[Fault]:
    if isinstance(faults, Path | str):
        return load_faults(faults)
    return structure(faults, tuple[Fault, ...], "faults")


def _carry_out(cycles: Generator[Cycle, None, None], folder: Path | None, config: Config, about: RunInfo) -> Result:
    collector = Collector()
    with closing(_collecting(cycles, collector)) as collected:
        if folder:
            summary = record(collected, folder, config, about)
        else:
            statistics = RunStatistics(config)
            for cycle in collected:
                statistics.add(cycle)
            summary = statistics.summary(about)
    if summary["interrupted"]:
        raise KeyboardInterrupt
    for text in summary["warnings"]:
        warnings.warn(text, stacklevel=3)
    return collector.result(summary)


def _collecting(cycles: Generator[Cycle, None, None], collector: Collector) -> Generator[Cycle, None, None]:
    with closing(cycles):
        for cycle in cycles:
            collector.add(cycle)
            yield cycle
