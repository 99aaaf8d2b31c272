"""Reads a scenario: one of the built-in ones by its name, or a user's TOML file."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from advisory.files import EXAMPLE_LINE, EXAMPLE_TIMETABLE, EXAMPLE_TRAIN
from hw_adapters.files.source import Source
from hw_adapters.files.structure import structure
from hw_adapters.files.toml import read
from models.config.setting import SettingError
from models.errors import InputError
from models.text import nearest
from testbed.simulation.scenario.prepared import PreparedScenario, prepare
from testbed.simulation.scenario.tables import Scenario

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("built_in").glob("*.toml"))}
DEFAULT = "demo"
EXAMPLE = "example"  # as a line, a train or a timetable: the one that comes with the product


class ScenarioFile(NamedTuple):
    prepared: PreparedScenario
    source: Source
    paths: tuple[Path, ...]  # of every file that was read


def descriptions() -> dict[str, str]:
    """One line for each built-in scenario, the default first."""
    return {name: read(BUILT_IN[name])[0]["description"] for name in sorted(BUILT_IN, key=DEFAULT.__ne__)}


def load_scenario(name: str | Path = DEFAULT) -> Scenario:
    return read_scenario(name).prepared.scenario


def read_scenario(name: str | Path, adapt: Callable[[Scenario], Scenario] | None = None) -> ScenarioFile:
    """`adapt` changes the scenario before it is checked."""
    path = _find(name)
    data, source = read(path)
    if not data:
        raise source.error((), "is empty; `tercet run healthy --show` prints a scenario to start from")
    scenario = _beside(structure(data, Scenario, source), path.parent)
    try:
        prepared = prepare(adapt(scenario) if adapt else scenario)
    except SettingError as error:
        key = tuple(int(part) if part.isdigit() else part for part in error.key.split("."))
        raise source.error(key, error.cause) from None
    named = (scenario.line.file, scenario.line.timetable, scenario.train.file)
    return ScenarioFile(prepared, source, (path, *(Path(each) for each in named if each)))


def _find(name: str | Path) -> Path:
    """A built-in name means the built-in scenario, whatever lies in the working directory."""
    if isinstance(name, str) and name in BUILT_IN:
        return BUILT_IN[name]
    path = Path(name)
    if not path.suffix and len(path.parts) <= 1 and not path.is_file():
        raise InputError(f'"{name}" is neither a built-in scenario nor a file{nearest(str(name), BUILT_IN)}')
    return path


def _beside(scenario: Scenario, folder: Path) -> Scenario:
    """The files that a scenario names are relative to it."""
    line, train = scenario.line, scenario.train

    def located(name: str, example: Path) -> str:
        return name and str(example if name == EXAMPLE else folder / name)

    line = evolve(line, file=located(line.file, EXAMPLE_LINE), timetable=located(line.timetable, EXAMPLE_TIMETABLE))
    return evolve(scenario, line=line, train=evolve(train, file=located(train.file, EXAMPLE_TRAIN)))
