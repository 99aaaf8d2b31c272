"""Fault-tolerant train odometry. The public API is what `__all__` lists."""

from importlib import import_module
from typing import TYPE_CHECKING

from tercet.packages import hidden_package

if TYPE_CHECKING:
    from hw_adapters.devices.device import Device, DeviceError
    from models.authority import Authority
    from models.brakes import BrakeCommand, BrakeFeedback, Cab
    from models.cold_movement import Coil, ColdMovement, DetectorReading
    from models.config import Config
    from models.cycle import BoardOutput
    from models.decision import Decision, Part, ProtectionState, Suspect
    from models.errors import InputError
    from models.events import Event
    from models.interval import Interval
    from models.results import ChannelResult, Grip, Health, Reason, State, Vote
    from models.samples import (
        BaliseSample,
        BiaxialSample,
        BogieSample,
        DemandSample,
        ImuSample,
        Inputs,
        PulseSample,
        SpeedSample,
    )
    from models.speed_estimate import SpeedEstimate, SpeedEstimator
    from models.supervision import Cause, Mode, Status, Supervision
    from models.version import __version__
    from safety_case.campaign.campaign import Campaign
    from safety_case.campaign.folder import load_campaign
    from safety_case.campaign.runner import run_campaign
    from safety_case.checkers import Checker, Finding
    from safety_case.checkers.checker import Trial
    from tercet.api import inspect, load_config, replay, run
    from tercet.result import Result
    from testbed.deployment.messages import send
    from testbed.deployment.trackside import Trackside
    from testbed.fault import Fault, Impairment
    from testbed.faults import Injector
    from testbed.faults.effect import Effect
    from testbed.faults.injector import Site
    from testbed.faults.kind import Kind, Need, Parameter, Scope, Timing
    from testbed.rigs.tamper import Condition
    from testbed.world import Cycle, Tick, Truth
    from voter.two_out_of_three import TwoOutOfThree, Verdict

__all__ = [
    "Authority",
    "BaliseSample",
    "BiaxialSample",
    "BoardOutput",
    "BogieSample",
    "BrakeCommand",
    "BrakeFeedback",
    "Cab",
    "Campaign",
    "Cause",
    "ChannelResult",
    "Checker",
    "Coil",
    "ColdMovement",
    "Condition",
    "Config",
    "Cycle",
    "Decision",
    "DemandSample",
    "DetectorReading",
    "Device",
    "DeviceError",
    "Effect",
    "Event",
    "Fault",
    "Finding",
    "Grip",
    "Health",
    "Impairment",
    "ImuSample",
    "Injector",
    "InputError",
    "Inputs",
    "Interval",
    "Kind",
    "Mode",
    "Need",
    "Parameter",
    "Part",
    "ProtectionState",
    "PulseSample",
    "Reason",
    "Result",
    "Scope",
    "Site",
    "SpeedEstimate",
    "SpeedEstimator",
    "SpeedSample",
    "State",
    "Status",
    "Supervision",
    "Suspect",
    "Tick",
    "Timing",
    "Trackside",
    "Trial",
    "Truth",
    "TwoOutOfThree",
    "Verdict",
    "Vote",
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
    "hw_adapters.devices.device": "Device DeviceError",
    "models.authority": "Authority",
    "models.brakes": "BrakeCommand BrakeFeedback Cab",
    "models.cold_movement": "Coil ColdMovement DetectorReading",
    "models.config": "Config",
    "models.cycle": "BoardOutput",
    "models.decision": "Decision Part ProtectionState Suspect",
    "models.errors": "InputError",
    "models.events": "Event",
    "models.interval": "Interval",
    "models.results": "ChannelResult Grip Health Reason State Vote",
    "models.samples": "BaliseSample BiaxialSample BogieSample DemandSample ImuSample Inputs PulseSample SpeedSample",
    "models.speed_estimate": "SpeedEstimate SpeedEstimator",
    "models.supervision": "Cause Mode Status Supervision",
    "models.version": "__version__",
    "safety_case.campaign.campaign": "Campaign",
    "safety_case.campaign.folder": "load_campaign",
    "safety_case.campaign.runner": "run_campaign",
    "safety_case.checkers": "Checker Finding",
    "safety_case.checkers.checker": "Trial",
    "tercet.api": "inspect load_config replay run",
    "tercet.result": "Result",
    "testbed.deployment.messages": "send",
    "testbed.deployment.trackside": "Trackside",
    "testbed.fault": "Fault Impairment",
    "testbed.faults": "Injector",
    "testbed.faults.effect": "Effect",
    "testbed.faults.injector": "Site",
    "testbed.faults.kind": "Kind Need Parameter Scope Timing",
    "testbed.rigs.tamper": "Condition",
    "testbed.world": "Cycle Tick Truth",
    "voter.two_out_of_three": "TwoOutOfThree Verdict",
}

if not TYPE_CHECKING:  # or a misspelt name would pass a type checker

    def __getattr__(name):
        """Loads a name on first use, so that `tercet --help` and a board do not pay for the API."""
        if name not in __all__:
            raise AttributeError(f"module 'tercet' has no attribute {name!r}")
        if cause := hidden_package():
            raise ImportError(cause)
        home = next(module for module, names in _HOMES.items() if name in names.split())
        found = globals()[name] = getattr(import_module(home), name)  # a plug-in may look it up in every cycle
        return found


def __dir__() -> list[str]:
    return __all__
