"""The `[[step]]` tables of a scenario: what the driver does, one thing after the other."""

from typing import Literal

import attrs

from models.config.setting import SettingError, setting
from testbed.simulation.scenario.keys import FURTHEST, refuse_keys

_KEYS = {
    "drive": {"to", "speed", "power", "braking"},
    "lever": {"seconds", "lever", "direction", "standby", "acknowledge", "staff_responsible"},
    "wait": {"seconds"},
    "advice": {"ignore", "power", "braking"},
    "park": {"seconds", "tow", "tow_acceleration"},
}


@attrs.frozen
class Step:
    do: Literal["drive", "lever", "wait", "advice", "park"] = setting("drive", "The kind of step")
    to: float | None = setting(None, "Where to stop; else at the next stop", low=-FURTHEST, high=FURTHEST)
    speed: float | None = setting(None, "Drive no faster than this, m/s", low=0.1, high=200)
    power: float = setting(0.9, "The furthest that the lever goes towards power", low=0.01, high=1)
    braking: float = setting(0.6, "The deceleration that the driver plans with, m/s2", low=0.02, high=5)
    seconds: float = setting(10.0, "How long to hold the lever, to wait, or to stay without power", low=0, high=1e6)
    lever: float = setting(0.0, "From -1, full brake, to 1, full power", low=-1, high=1)
    direction: int = setting(1, "Selected: 1 forward, -1 reverse, 0 neutral", low=-1, high=1)
    standby: bool = setting(False, "The desk is closed")
    acknowledge: bool = setting(False, "Acknowledge each intervention at standstill, and so drive on")
    ignore: tuple[tuple[float, float], ...] = setting((), "`[from, to]` in s: drive on sight, whatever the advice")
    tow: float = setting(0.0, "Metres by which the dead train is towed; negative for backwards", low=-5000, high=5000)
    tow_acceleration: float = setting(0.3, "m/s2", low=0.005, high=1)
    staff_responsible: bool = setting(False, "Select staff responsible whenever the train stands in standby")

    def __attrs_post_init__(self) -> None:
        unused = [key for key in attrs.fields_dict(Step) if key not in {"do", *_KEYS[self.do]}]
        refuse_keys(self, unused, f'means nothing to a "{self.do}" step')
        if any(first >= last for first, last in self.ignore):
            raise SettingError("ignore", "must hold pairs of a start and a later end")
