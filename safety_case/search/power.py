"""What the search has been shown to find. `python -m benchmarks.search_power` measures it."""

import json
from pathlib import Path

from attrs import evolve, frozen

from hw_adapters.files import toml
from hw_adapters.files.structure import structure

SEEDED_FAULTS = Path(__file__).with_name("seeded_faults.toml")
MEASURED = Path(__file__).with_name("power.json")


@frozen
class Edit:
    file: str
    old: str
    new: str


@frozen
class SeededFault:
    """An error that the code once had, and the edits that bring it back."""

    name: str
    text: str
    part: str  # "odometry" or "protection"
    edit: tuple[Edit, ...]


@frozen
class _SeededFaults:
    fault: tuple[SeededFault, ...]
    edit: tuple[Edit, ...]  # for all of them


@frozen
class Hunt:
    """One search of code with one seeded fault. It was found only if the same run is sound without it."""

    fault: str
    text: str
    commit: str
    options: str
    runs: int  # up to the find, or in all
    processor_minutes: float
    finding: str = ""  # empty if it was not found
    faults: tuple[str, ...] = ()  # what was injected in that run
    journey: str = ""


@frozen
class Power:
    version: int = 1
    hunts: tuple[Hunt, ...] = ()


def seeded_faults() -> tuple[SeededFault, ...]:
    stated = toml.load(SEEDED_FAULTS, _SeededFaults)
    return tuple(evolve(each, edit=(*each.edit, *stated.edit)) for each in stated.fault)


def measured_power(path: Path = MEASURED) -> Power:
    return structure(json.loads(path.read_bytes()), Power, str(path)) if path.exists() else Power()
