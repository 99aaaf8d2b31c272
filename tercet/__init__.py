"""Fault-tolerant train odometry. The public API is what `__all__` lists."""

from importlib import import_module
from typing import TYPE_CHECKING

from tercet.packages import hidden_package

if TYPE_CHECKING:
    from models.authority import Authority
    from models.config import Config
    from models.errors import InputError
    from models.version import __version__
    from safety_case.campaign.campaign import Campaign
    from safety_case.campaign.folder import load_campaign
    from safety_case.campaign.runner import run_campaign
    from safety_case.checkers import Checker
    from tercet.api import inspect, load_config, replay, run
    from tercet.result import Result
    from testbed.deployment.messages import send
    from testbed.deployment.trackside import Trackside
    from testbed.fault import Fault
    from testbed.faults import Injector

__all__ = [
    "Authority",
    "Campaign",
    "Checker",
    "Config",
    "Fault",
    "Injector",
    "InputError",
    "Result",
    "Trackside",
    "__version__",
    "inspect",
    "load_campaign",
    "load_config",
    "replay",
    "run",
    "run_campaign",
    "send",
]

_HOMES = {
    "Authority": "models.authority",
    "Campaign": "safety_case.campaign.campaign",
    "Checker": "safety_case.checkers",
    "Config": "models.config",
    "Fault": "testbed.fault",
    "Injector": "testbed.faults",
    "InputError": "models.errors",
    "Result": "tercet.result",
    "Trackside": "testbed.deployment.trackside",
    "__version__": "models.version",
    "load_campaign": "safety_case.campaign.folder",
    "run_campaign": "safety_case.campaign.runner",
    "send": "testbed.deployment.messages",
}

if not TYPE_CHECKING:  # or a misspelt name would pass a type checker

    def __getattr__(name):
        """Loads a name on first use, so that `tercet --help` and a board do not pay for the API."""
        if name not in __all__:
            raise AttributeError(f"module 'tercet' has no attribute {name!r}")
        if cause := hidden_package():
            raise ImportError(cause)
        return getattr(import_module(_HOMES.get(name, "tercet.api")), name)


def __dir__() -> list[str]:
    return __all__
