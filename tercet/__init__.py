"""Fault-tolerant train odometry. The public API is what `__all__` lists."""

from importlib import import_module
from typing import TYPE_CHECKING

from models.version import __version__

if TYPE_CHECKING:
    from models.config import Config
    from models.errors import InputError
    from models.fault import Fault
    from safety_case.checkers import Checker
    from safety_case.faults import Injector
    from tercet.api import inspect, load_config, replay, run
    from tercet.campaign import run_campaign
    from tercet.result import Result

__all__ = [
    "Checker",
    "Config",
    "Fault",
    "Injector",
    "InputError",
    "Result",
    "__version__",
    "inspect",
    "load_config",
    "replay",
    "run",
    "run_campaign",
]

_HOMES = {
    "Checker": "safety_case.checkers",
    "Config": "models.config",
    "Fault": "models.fault",
    "Injector": "safety_case.faults",
    "InputError": "models.errors",
    "Result": "tercet.result",
    "run_campaign": "tercet.campaign",
}

if not TYPE_CHECKING:  # or a misspelt name would pass a type checker

    def __getattr__(name):
        """Loads a name on first use, so that `tercet --help` and a board do not pay for the API."""
        if name not in __all__:
            raise AttributeError(f"module 'tercet' has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "tercet.api")), name)


def __dir__() -> list[str]:
    return __all__
