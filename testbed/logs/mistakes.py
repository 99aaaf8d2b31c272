"""Tell a mistaken unit, axis or sign from a sensor fault.

Slides, spins and failed sensors are what a log is replayed for, so odd values alone prove nothing. A mistake has an
exact signature, and holds throughout. Even then, one channel's is left to the vote: only one that two channels share,
and that could win the vote, refuses the log.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.biaxial import BiaxialUnit
from models.config import Config
from models.results import CHANNELS
from models.units import GRAVITY, KMH
from testbed.logs.delays import Delay, find_delay
from testbed.logs.excesses import Excesses
from testbed.logs.kinematics import Ride, axis_signs, directed, gains, ride_of
from testbed.logs.log import Log
from testbed.logs.ratios import changes_of_acceleration, launches, outruns_vehicle, steady_ratio, turns_as_forward
from testbed.logs.statistics import LogStatistics
from testbed.logs.units import SPEED_UNITS

THROUGHOUT = 0.9
IMPOSSIBLE_TURN_RATE, IMPOSSIBLE_LATERAL = 1.0, 30.0  # rad/s and m/s2, as means over a second

WEIGHTLESS = 0.35  # m/s2 of mean force upwards
TOLERATED_DELAY, REFUSED_DELAY = 0.05, 0.3  # seconds for certain beyond the stated latency
LONG_DELAY = 0.5  # seconds; a shorter one is never refused

_SPEED_UNITS = {unit: 1 / size for unit, size in SPEED_UNITS.items() if unit != "m/s"}


class Finding(NamedTuple):
    text: str
    refuses: bool


class _Sign(NamedTuple):
    column: str
    cause: str
    quorum: int = 2  # of channels that must show it for the log to be refused
    size: str = ""  # as measured, for `{size}` in the cause: it may differ between channels


_NEVER = len(CHANNELS) + 1


def find_mistakes(statistics: LogStatistics, config: Config) -> list[Finding]:
    if cause := _slow_clock(statistics, config):
        return [Finding(f"{statistics.log.name}, column t: {cause}", True)]
    alike: dict[tuple[str, int], list[_Sign]] = {}
    for channel in CHANNELS:
        for sign in _Channel(statistics, config.for_channel(channel), channel).signs():
            alike.setdefault((sign.cause, sign.quorum), []).append(sign)
    return [_finding(statistics.log, signs) for signs in alike.values()]


def _finding(log: Log, signs: list[_Sign]) -> Finding:
    first, names = signs[0], ", ".join(dict.fromkeys(sign.column for sign in signs))
    cause = first.cause.replace("{size}", first.size)
    place = log.home(first.column) if names == first.column else log.name
    return Finding(f"{place}, column {names}: {cause}", len(signs) >= first.quorum)


def _slow_clock(statistics: LogStatistics, config: Config) -> str:
    interval = statistics.rows.interval
    own = [config.for_channel(channel) for channel in CHANNELS]
    key, timeout = max(
        (("wheel", c.wheel.timeout) if c.imu.grade == "none" else ("imu", c.imu.timeout) for c in own),
        key=lambda limit: limit[1],
    )
    if interval is None or statistics.rows.count < 10 or interval <= timeout:
        return ""
    return (
        f"rows are {interval:g} s apart, so every sensor would count as silent. "
        f'If t is not in seconds, set log.units.time = "ms" or "us"; otherwise raise {key}.timeout'
    )


class _Channel:
    """One channel's sensors, as means over each second."""

    def __init__(self, statistics: LogStatistics, config: Config, name: str) -> None:
        self._statistics, self._config = statistics, config
        self._columns = statistics.log.feeds_of(name)
        self._wheel = (self._columns.get("wheel") or self._columns["pulses"])[0]
        self._speed = statistics.means(self._wheel)
        self._ride = ride_of(statistics.trace, self._columns, config)
        self._inertial = self._columns.get("imu") or self._columns.get("biaxial") or ()
        self._force = np.full((3, len(self._speed)), np.nan)
        if "imu" in self._columns:
            self._force = np.array([statistics.means(column) for column in self._inertial[:3]])
        elif self._inertial:
            self._force = BiaxialUnit(config.biaxial.angles).solver @ [
                statistics.means(axis) for axis in self._inertial
            ]

    def signs(self) -> Iterator[_Sign]:
        for column in (self._wheel, *self._inertial):
            if not self._statistics.series[column].count:
                yield _Sign(column, "holds no sample", len(CHANNELS))
                return
        found = list(self._gravity())
        found += [*self._turn_rate(), *(() if found else self._speeds())]
        yield from found
        if all(sign.quorum == _NEVER for sign in found):
            yield from self._finer_signs()

    def _finer_signs(self) -> Iterator[_Sign]:
        """Each makes sense only once those before it are ruled out."""
        ride = self._ride if self._config.wheel.signed else directed(self._ride)
        if "imu" in self._columns and (found := list(self._turned_axes(ride))):
            yield from found
            return
        if self._inertial and (delay := find_delay(ride.speed, ride.inertial_speed, creeps=True)):
            yield from self._late_wheel(delay)
        for column, cause in Excesses(self._statistics, self._config, self._columns, ride):
            yield _Sign(column, cause, _NEVER)

    def _turned_axes(self, ride: Ride) -> Iterator[_Sign]:
        signs, (_, ay, _, gx, gy, gz) = axis_signs(ride), self._inertial
        if signs.pitch < 0 and signs.turn < 0:
            cause = "pitch and turns show that y points right, but it must point left"
            yield _Sign(ay, f'{cause}; set log.columns to ay = "-ay" and gy = "-gy"')
        elif signs.pitch < 0:
            yield _Sign(gy, 'its pitch is opposite to the accelerometer\'s; set log.columns.gy = "-gy"')
        elif signs.turn < 0 and signs.roll >= 0 and signs.pitch + signs.roll > 0:
            yield _Sign(gz, 'its turns are opposite to the lateral force; set log.columns.gz = "-gz"')
        elif signs.turn < 0:
            cause = 'is opposite to the turns that gz shows; set log.columns.ay = "-ay", and gy too if y points right'
            yield _Sign(ay, cause)
        elif signs.roll < 0:
            yield _Sign(gx, 'its roll is opposite to the accelerometer\'s; set log.columns.gx = "-gx"')

    def _late_wheel(self, delay: Delay) -> Iterator[_Sign]:
        beyond = max(delay.low, -delay.high) - self._config.wheel.latency
        if beyond > TOLERATED_DELAY:
            size, (late, early) = round(abs(delay.value), 1), ("late", "early")[:: 1 if delay.value > 0 else -1]
            cause = (
                f"its stamps are {{size}} {late}, or the IMU's as much {early}, beyond what wheel.latency allows; "
                "tercet calibrate states it in log.delays or wheel.latency"
            )
            refuses = beyond > REFUSED_DELAY and size >= LONG_DELAY
            yield _Sign(self._wheel, cause, 2 if refuses else _NEVER, f"{size:g} s")

    def _gravity(self) -> Iterator[_Sign]:
        force = self._force[:, ~np.isnan(self._force).any(axis=0)]
        if not force.size:
            return
        whole, mean = np.linalg.norm(force, axis=0), force.mean(axis=1)
        if (
            abs(mean[2]) < WEIGHTLESS
            and whole.std() > 0
            and np.mean(whole < 0.75) > 1 - THROUGHOUT > np.mean(whole > 5)
        ):
            cause = "shows no gravity: the logger has taken it out. Log the total acceleration, which is 9.81 at rest"
            yield _Sign(self._inertial[2], cause)
        for unit, size in (("m/s2", GRAVITY), ("g", 1.0), ("mg", 1000.0)):
            for axis, sign in ((2, 1), (2, -1), (0, 1), (0, -1), (1, 1), (1, -1)):
                is_gravity = (np.abs(sign * force[axis] / size - 1) < 0.25) & (whole < 1.3 * size)
                if np.mean(is_gravity) >= THROUGHOUT:
                    yield from self._misplaced_gravity(unit, axis, sign)

    def _misplaced_gravity(self, unit: str, axis: int, sign: int) -> Iterator[_Sign]:
        column = self._inertial[axis if "imu" in self._columns else 0]
        if unit != "m/s2":
            yield _Sign(column, f'is in {unit}, not m/s2; set log.units.acceleration = "{unit}"')
        if axis != 2:
            cause = f"gravity lies along {'xy'[axis]}, but z must point up; set the order of the axes in log.columns"
            yield _Sign(column, cause)
        elif sign < 0:
            remedy = 'for x forward, y right and z down, set log.columns to az = "-az", and likewise ay, gy and gz'
            yield _Sign(column, f"gravity is negative, so z points down, but it must point up; {remedy}")

    def _turn_rate(self) -> Iterator[_Sign]:
        if "imu" not in self._columns:
            return
        rate = self._statistics.means(self._inertial[5])
        impossible = (np.abs(rate) > IMPOSSIBLE_TURN_RATE) | (np.abs(rate * self._speed) > IMPOSSIBLE_LATERAL)
        turns = rate[impossible]
        # A failed gyro stays wrong. Curves come and go.
        ended = np.count_nonzero(impossible[:-1] & (np.abs(rate[1:]) < np.abs(rate[:-1])) & ~impossible[1:])
        smooth = np.count_nonzero(impossible[:-1] & (rate[:-1] * rate[1:] > 0)) >= THROUGHOUT * len(turns)
        if len(turns) >= 10 and ended >= 2 and smooth and len(np.unique(turns)) > len(turns) / 2:
            yield _Sign(
                self._inertial[5], 'turns too fast for rad/s; if it is deg/s, set log.units.turn_rate = "deg/s"'
            )

    def _speeds(self) -> Iterator[_Sign]:
        to_imu, to_lateral = (changes_of_acceleration(self._speed, axis) for axis in self._force[:2])
        to_gnss = self._ratio_to_gnss()
        gain = steady_ratio(np.abs(gains(self._ride)), spread=0.35, share=0.7, least=3)
        confirmed = to_imu is not None and 0.7 < abs(to_imu) < 1.4
        at_launch = None if confirmed else launches(self._speed, self._force[0])
        if at_launch is not None and _unit_of(abs(at_launch), 0.07) in ("km/h", "mph"):
            yield self._wheel_unit(abs(at_launch), "the accelerometer", 0.07)
        elif gain is not None and gain > 10:
            yield self._wheel_unit(gain, "the accelerometer", 0.3)
        elif to_imu is not None and abs(to_imu) > 2.8:
            yield self._wheel_unit(abs(to_imu), "the accelerometer", 0.3)
        elif to_gnss is not None and to_gnss > 1.8 and not confirmed:
            yield self._wheel_unit(to_gnss, "the GNSS speed", 0.1)
        elif to_gnss and to_gnss < 0.55 and confirmed and (unit := _unit_of(1 / to_gnss, 0.06)):
            yield _Sign(self._columns["gnss"][0], f'is in {unit}, not m/s; set log.units.speed = "{unit}"')
        elif to_imu is None and to_gnss is None and outruns_vehicle(self._speed, self._config.vehicle):
            yield self._wheel_unit(1 / KMH, "the limits in [vehicle]", 0.1)
        if (to_imu or at_launch or 0) < -0.6:
            yield self._wheel_sign()
        if not confirmed and to_lateral is not None and 0.8 < abs(to_lateral) < 1.25:
            cause = "the wheel's acceleration shows on y, but x must point forward; swap the axes in log.columns"
            yield _Sign(self._inertial[1], cause)

    def _ratio_to_gnss(self) -> float | None:
        if "gnss" not in self._columns:
            return None
        gnss = self._statistics.means(self._columns["gnss"][0])
        alive = (gnss > 2) & (np.abs(np.diff(gnss, prepend=np.nan)) > 1e-9) & ~np.isnan(self._speed)
        return steady_ratio(np.abs(self._speed[alive]) / gnss[alive], spread=0.12, share=0.8, least=15)

    def _wheel_unit(self, ratio: float, witness: str, tolerance: float) -> _Sign:
        if "pulses" in self._columns:
            return _Sign(self._wheel, f"counts too fast for {witness}; check wheel.pulses_per_turn and wheel.diameter")
        rpm = 60 / (math.pi * self._config.wheel.diameter)
        unit = _unit_of(ratio, tolerance) or ("rpm" if abs(ratio / rpm - 1) < 0.3 else "")
        if unit in ("", "knots"):
            return _Sign(self._wheel, f"is not in m/s, judged by {witness}; set log.units.wheel")
        return _Sign(self._wheel, f'is in {unit}, not m/s, judged by {witness}; set log.units.wheel = "{unit}"')

    def _wheel_sign(self) -> _Sign:
        stated = "the wheel's sign disagrees with the accelerometer's"
        remedy = 'turn one in log.columns, as in wheel = "-wheel" or ax = "-ax"'
        if self._config.wheel.signed:
            return _Sign(self._wheel, f"{stated}; {remedy}, or set wheel.signed = false")
        yaw_rate = self._statistics.means(self._inertial[5]) if "imu" in self._columns else np.nan * self._speed
        if np.nanmean(self._speed) < 0 or turns_as_forward(self._speed, self._force[1], yaw_rate):
            return _Sign(self._wheel, f"{stated}; {remedy}")
        return _Sign(self._wheel, f"{stated}: the vehicle is taken to run in reverse; else x points back", _NEVER)


def _unit_of(ratio: float, tolerance: float) -> str:
    unit = min(_SPEED_UNITS, key=lambda unit: abs(ratio / _SPEED_UNITS[unit] - 1))
    return unit if abs(ratio / _SPEED_UNITS[unit] - 1) < tolerance else ""
