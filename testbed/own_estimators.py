"""What a run must know of the user's own estimators: their files, and how they have failed."""

from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from models.config import Config
from models.errors import InputError
from models.results import CHANNELS
from testbed.world import Cycle


def estimator_files(config: Config) -> list[Path]:
    """Refuses a name that leads nowhere, before the run has written anything."""
    names = dict.fromkeys(config.for_channel(name).estimator.factory for name in CHANNELS)
    return [_file_of(name) for name in names if name]


def _file_of(name: str) -> Path:
    place = file = name.rpartition(":")[0]
    if not place.endswith(".py"):
        file = ""
        with suppress(Exception, SystemExit):  # it imports the packages above the module, which may raise anything
            file = getattr(find_spec(place), "origin", None) or ""
    if not Path(file).is_file():
        cause = "no such file" if file else f"no module {place} can be imported; name a file as path/to/file.py:Name"
        raise InputError(f"estimator.factory: cannot use {name}: {cause}")
    return Path(file)


class EstimatorFailures:
    """The first of each channel. The journal has them all."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def add(self, cycle: Cycle) -> None:
        for name, output in cycle.boards.items():
            for t, kind, details in output.events:
                if kind == "estimator_failed":
                    self._first.setdefault(name, f"channel {name}'s estimator failed at {t:.2f} s: {details['cause']}")

    def warnings(self) -> list[str]:
        return list(self._first.values())
