"""The brakes, and how the train is supervised."""

from bisect import bisect_right
from itertools import pairwise
from math import inf
from typing import Literal

from attrs import frozen

from models.config.setting import SettingError, setting
from models.units import KMH

CONFIRMATION_S = 0.5  # how long two criteria must agree before the level is switched
_SWITCH_S = CONFIRMATION_S + 0.25  # the longest cycle on top
_MAX_PAIRS = 32
_MAX_RATE = 20.0


@frozen
class Brakes:
    """Decelerations are on level track. Each list holds `[speed in m/s, m/s2]` pairs, rising from speed 0."""

    levels: int = setting(2, "Control levels of the electric brake", low=1, high=8)
    nominal: tuple[tuple[float, float], ...] = setting(
        ((0.0, 0.0), (2.0, 1.2)), "The electric brake at full demand; linear between the pairs"
    )
    build_up: float = setting(1.0, "Seconds until the electric brake gives what is demanded", low=0, high=30)
    tolerance: float = setting(0.75, "Under this share of nominal, deceleration or torque falls short", low=0.1, high=1)
    spring_deceleration: float = setting(1.0, "What the spring brake gives, m/s2", low=0.05, high=_MAX_RATE)
    spring_build_up: float = setting(1.5, "Seconds until the spring brake gives it", low=0, high=30)
    spring_speed: float = setting(4.0, "Under this, m/s, the spring brake relieves a weak electric brake", low=0.1)
    emergency: tuple[tuple[float, float], ...] = setting(
        ((0.0, 1.0),), "The emergency brake on dry rail; each value holds from its speed up"
    )
    safety_factor: float = setting(0.7, "The share of `emergency` that holds on the worst rail", low=0.05, high=1)
    emergency_build_up: float | None = setting(
        None, "Seconds until that holds; else the time for every level to fail and the spring to apply", low=0, high=120
    )
    service: tuple[tuple[float, float], ...] = setting(
        ((0.0, 0.8),), "The service brake; each value holds from its speed up"
    )
    service_build_up: float = setting(1.5, "Seconds until that holds", low=0, high=120)
    service_interface: bool = setting(True, "False if supervision can command the emergency brake only")
    traction_cut_off: float = setting(0.5, "Seconds from a command until traction has gone", low=0, high=30)
    cut_off_interface: bool = setting(True, "Whether supervision cuts traction as early as its warning")
    feedback: bool = setting(False, "The electric brake's feedback is fitted. CAN inputs for it say so too")

    def __attrs_post_init__(self) -> None:
        for key in ("nominal", "emergency", "service"):
            _check_pairs(key, getattr(self, key), least=0.0 if key == "nominal" else 0.05)
        if self.emergency_delay < self.build_up:
            raise SettingError("emergency_build_up", f"is shorter than build_up, {self.build_up:g} s")
        if max(rate for _, rate in self.service) > max(rate for _, rate in self.nominal):
            raise SettingError("service", "is more than the electric brake gives at any speed (see nominal)")
        self._check_guarantee()

    @property
    def guaranteed(self) -> tuple[tuple[float, float], ...]:
        """What the emergency brake gives on the worst rail."""
        return tuple((speed, rate * self.safety_factor) for speed, rate in self.emergency)

    @property
    def emergency_delay(self) -> float:
        if self.emergency_build_up is not None:
            return self.emergency_build_up
        return self.levels * (self.build_up + _SWITCH_S) + self.spring_build_up

    def nominal_at(self, speed: float) -> float:
        index = bisect_right(self.nominal, (abs(speed), inf))
        if index == len(self.nominal):
            return self.nominal[-1][1]
        (slow, first), (fast, second) = self.nominal[index - 1 : index + 1]
        return first + (second - first) * (abs(speed) - slow) / (fast - slow)

    def _check_guarantee(self) -> None:
        """The spring brake must give the guaranteed rate, and so must an electric brake that just passes its test."""
        steps = self.guaranteed
        handover = max(self.spring_speed - steps[0][1] * self.spring_build_up, 0.0)
        for (start, rate), (end, _) in pairwise((*steps, (inf, 0.0))):
            claim = f"times safety_factor is {rate:g} m/s2, more than"
            if rate > self.spring_deceleration:
                raise SettingError("emergency", f"{claim} spring_deceleration, {self.spring_deceleration:g}")
            for speed in (handover, start, *(speed for speed, _ in self.nominal), end):
                least = self.tolerance * self.nominal_at(speed)
                if max(start, handover) <= speed <= end and rate > least + 1e-9:
                    raise SettingError("emergency", f"{claim} nominal times tolerance at {speed:g} m/s, {least:g}")


@frozen
class Supervising:
    over: Literal["distance", "time"] = setting("distance", "Supervise over `distance` or over `time`")
    train_length: float = setting(100.0, "Metres", low=0, high=10_000)
    rotating_mass: float | None = setting(None, "Per cent of the mass; else 15 uphill and 2 downhill", low=0, high=100)
    worst_case: bool = setting(
        True, "Assume the utmost acceleration until the brakes act; if false, the measured one, as ETCS does"
    )
    reaction: float = setting(0.2, "Seconds that link and relays add to a cycle, if `worst_case`", low=0, high=10)
    recompute: float = setting(1.0, "Seconds between two computations of the curve over time", low=0, high=86_400)
    speed_without_authority: float = setting(
        40 * KMH, "The limit in staff responsible, m/s; 0 forbids that mode", low=0, high=200
    )
    movement_tolerance: float = setting(2.0, "Metres of forbidden movement that bring the brakes on", low=0.1, high=100)
    desk: bool = setting(False, "A driver's desk is fitted. CAN inputs for it say so too")
    authority_source: bool = setting(False, "A source of movement authorities is fitted")
    authority_timeout: float = setting(
        3.0, "Seconds for which an authority by radio stays valid without being repeated", low=0.1, high=86_400
    )


def _check_pairs(key: str, pairs: tuple[tuple[float, float], ...], least: float) -> None:
    if not 0 < len(pairs) <= _MAX_PAIRS or pairs[0][0] != 0:
        raise SettingError(key, f"must hold 1 to {_MAX_PAIRS} [speed, deceleration] pairs, the first for speed 0")
    if not all(slow[0] < fast[0] < inf for slow, fast in pairwise(pairs)):
        raise SettingError(key, "must be listed by rising speed")
    for _, rate in pairs:
        if not least <= rate <= _MAX_RATE:
            raise SettingError(key, f"must hold decelerations from {least:g} to {_MAX_RATE:g} m/s2, not {rate}")
