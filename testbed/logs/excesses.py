"""Where a log goes beyond what its configuration states. The bounds are only as true as those figures."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from channels.inertial.grades import error_model
from models.config import Config
from models.units import GRAVITY, PER_MILLE
from testbed.logs.columns import Feeds
from testbed.logs.kinematics import Ride, windows
from testbed.logs.noise import SPEED_AXES, is_white, noise_by_span, speed_noise
from testbed.logs.statistics import LogStatistics
from testbed.logs.traces import STEP, Array

NOISIER = 1.7  # times the stated noise
SHOCK = 50.0  # m/s2
LEAST_PIECES = 2
_SPAN = 20  # steps over which an acceleration is taken
_CURE = "tercet calibrate measures it"


class Excess(NamedTuple):
    column: str
    cause: str


class Excesses:
    """Of one channel."""

    def __init__(self, statistics: LogStatistics, config: Config, feeds: Feeds, ride: Ride) -> None:
        self._statistics, self._config, self._feeds, self._ride = statistics, config, feeds, ride
        self._wheel = (feeds.get("wheel") or feeds["pulses"])[0]
        self._speed = statistics.trace(self._wheel)

    def __iter__(self) -> Iterator[Excess]:
        inertial = self._feeds.get("imu") or self._feeds.get("biaxial") or ()
        forces, rates = (inertial[:3], inertial[3:]) if "imu" in self._feeds else (inertial, ())
        if inertial:
            model = error_model(self._config.imu)
            force = model.accelerometer_noise, model.accelerometer_noise_per_speed
            yield from self._imu_noise(forces, "accelerometer_noise", *force)
            yield from self._imu_noise(rates, "gyro_noise", model.gyro_noise, model.gyro_noise_per_speed)
            yield from self._shocks(forces)
            yield from self._accelerations()
        yield from self._speed_noise()
        yield from self._top_speed()

    def _imu_noise(self, columns: tuple[str, ...], key: str, stated: float, per_speed: float) -> Iterator[Excess]:
        worst, period = (NOISIER, ""), error_model(self._config.imu).sample_period_s
        for column in columns:
            short, longer, *_ = noise_by_span(self._statistics.trace(column), self._speed)
            sparse = max((self._statistics.series[column].interval or 0) / period, 1.0) ** 0.5 if period else 1.0
            counts_in_motion = column.startswith(SPEED_AXES) and is_white(short, longer)
            # At rest the quietest pieces count, since a locked wheel looks like rest.
            for pieces, percentile in ((short.at_rest, 10), *[(short.in_motion, 50)] * counts_in_motion):
                if len(pieces.figure) >= LEAST_PIECES:
                    times = np.percentile(pieces.figure / (stated + per_speed * pieces.speed), percentile) / sparse
                    worst = max(worst, (float(times), column))
        if worst[1]:
            yield Excess(worst[1], f"is {worst[0]:.2g} times as noisy as imu.grade or imu.{key} states; {_CURE}")

    def _speed_noise(self) -> Iterator[Excess]:
        for sensor in ("wheel", "gnss", "radar"):
            if sensor in self._feeds:
                column, stated = self._feeds[sensor][0], getattr(self._config, sensor).noise
                figures = speed_noise(self._statistics.trace(column), self._speed).in_motion.figure
                # The quieter pieces, since a slide shakes the wheel.
                noise = float(np.percentile(figures, 30)) if len(figures) >= LEAST_PIECES else 0.0
                if noise > NOISIER * max(stated, 0.03):
                    cause = f"has a noise of {noise:.2g} m/s or more, but {sensor}.noise is {stated:g}; {_CURE}"
                    yield Excess(column, cause)

    def _shocks(self, columns: tuple[str, ...]) -> Iterator[Excess]:
        series = self._statistics.series
        peak, column = max((max(-series[column].low, series[column].high), column) for column in columns)
        if peak > SHOCK:
            yield Excess(column, f"reaches {peak:.3g} m/s2, which is a shock or a bad sample")

    def _top_speed(self) -> Iterator[Excess]:
        """Held for some seconds, so that no stray sample counts."""
        limit = self._config.vehicle.max_speed
        top = _greatest(np.abs(windows(self._ride.speed, _SPAN)).min(axis=1))
        if top > limit:
            yield Excess(self._wheel, f"reaches {top:.3g} m/s, but vehicle.max_speed is {limit:g}")

    def _accelerations(self) -> Iterator[Excess]:
        """Only what the wheel and the accelerometer both show: a slipping wheel alone beats any limit."""
        ride, vehicle = self._ride, self._config.vehicle
        speeds, force = windows(ride.speed, _SPAN), windows(ride.force[0], _SPAN).mean(axis=1)
        half = _SPAN // 2
        by_wheel = (speeds[:, half:].mean(axis=1) - speeds[:, :half].mean(axis=1)) / (half * STEP)
        known = ~np.isnan(force - by_wheel)
        if not known.any():
            return
        by_wheel, force, forward = by_wheel[known], force[known], np.sign(speeds[known].mean(axis=1))
        force = force - np.median(force - by_wheel)
        agree = np.abs(force - by_wheel) < 0.15 * np.abs(by_wheel) + GRAVITY * vehicle.max_gradient * PER_MILLE
        for key, sign in (("max_acceleration", 1), ("max_deceleration", -1)):
            most = _greatest(np.minimum(sign * forward * by_wheel, sign * forward * force)[agree])
            if most > 1.05 * getattr(vehicle, key):
                yield Excess(self._wheel, f"shows {most:.2g} m/s2, but vehicle.{key} is {getattr(vehicle, key):g}")


def _greatest(values: Array) -> float:
    return float(np.fmax.reduce(values, initial=0.0))
