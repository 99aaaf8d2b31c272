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
    """The brakes, on level track. Each list holds `[speed in m/s, deceleration in m/s²]` pairs, rising from speed 0."""

    levels: int = setting(2, "How many control levels the electric brake has", low=1, high=8)
    nominal: tuple[tuple[float, float], ...] = setting(
        ((0.0, 0.0), (2.0, 1.2)), "What the electric brake gives at full demand. It is interpolated between the pairs"
    )
    build_up: float = setting(1.0, "How long the electric brake takes to give what is demanded, s", low=0, high=30)
    tolerance: float = setting(0.75, "The electric brake is too weak below this share of `nominal`", low=0.1, high=1)
    spring_deceleration: float = setting(1.0, "What the spring brake gives, m/s²", low=0.05, high=_MAX_RATE)
    spring_build_up: float = setting(1.5, "How long the spring brake takes to give it, s", low=0, high=30)
    spring_speed: float = setting(
        4.0, "Below this speed, the spring brake takes over from a weak electric brake, m/s", low=0.1
    )
    emergency: tuple[tuple[float, float], ...] = setting(
        ((0.0, 1.0),), "What the emergency brake gives on dry rail. Each value holds from its speed up"
    )
    safety_factor: float = setting(0.7, "The share of `emergency` that is left on the worst rail", low=0.05, high=1)
    emergency_build_up: float | None = setting(
        None,
        "How long the emergency brake takes to give it, s. If unset, the time for every level to fail and the spring "
        "brake to apply",
        low=0,
        high=120,
    )
    service: tuple[tuple[float, float], ...] = setting(
        ((0.0, 0.8),), "What the service brake gives. Each value holds from its speed up"
    )
    service_build_up: float = setting(1.5, "How long the service brake takes to give it, s", low=0, high=120)
    service_interface: bool = setting(True, "False if supervision can command the emergency brake only")
    traction_cut_off: float = setting(0.5, "How long traction takes to go once it is cut, s", low=0, high=30)
    cut_off_interface: bool = setting(True, "True cuts traction at the warning limit, before any brake")
    feedback: bool = setting(
        False, "True if the electric brake's feedback is fitted. A CAN input `brake_demand` implies it"
    )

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
    """How the train is supervised."""

    over: Literal["distance", "time"] = setting(
        "distance", "Whether the braking curves are followed over distance or over time"
    )
    train_length: float = setting(100.0, "The length of the train, m", low=0, high=10_000)
    rotating_mass: float | None = setting(
        None, "The rotating mass, in per cent of the mass. If unset, 15 uphill and 2 downhill", low=0, high=100
    )
    worst_case: bool = setting(
        True,
        "True assumes the greatest acceleration until the brakes act. False assumes the measured one, as ETCS does",
    )
    reaction: float = setting(
        0.2, "The delay of the link and the relays, allowed for if `worst_case`, s", low=0, high=10
    )
    recompute: float = setting(1.0, "How often the curve over time is computed again, s", low=0, high=86_400)
    speed_without_authority: float = setting(
        40 * KMH, "The speed limit in staff responsible, m/s. 0 forbids that mode", low=0, high=200
    )
    movement_tolerance: float = setting(
        2.0, "How far the train may roll away before it is braked, m", low=0.1, high=100
    )
    desk: bool = setting(False, "True if a driver's desk is fitted. A CAN input `direction` implies it")
    authority_source: bool = setting(False, "True if a source of authorities is fitted. `link.trackside` implies it")
    authority_timeout: float = setting(
        3.0, "How long an authority by radio stays valid without being repeated, s", low=0.1, high=86_400
    )


def _check_pairs(key: str, pairs: tuple[tuple[float, float], ...], least: float) -> None:
    if not 0 < len(pairs) <= _MAX_PAIRS or pairs[0][0] != 0:
        raise SettingError(key, f"must hold 1 to {_MAX_PAIRS} [speed, deceleration] pairs, the first for speed 0")
    if not all(slow[0] < fast[0] < inf for slow, fast in pairwise(pairs)):
        raise SettingError(key, "must be listed by rising speed")
    for _, rate in pairs:
        if not least <= rate <= _MAX_RATE:
            raise SettingError(key, f"must hold decelerations from {least:g} to {_MAX_RATE:g} m/s2, not {rate}")
