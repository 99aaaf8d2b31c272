"""All that a log shows of one channel's sensors, once their axes are in order."""

import math

import numpy as np

from testbed.calibration import imu, speeds
from testbed.calibration.rests import find_rests
from testbed.calibration.samples import Samples
from testbed.logs.delays import Delay, find_delay
from testbed.logs.kinematics import MOVING, directed
from testbed.logs.traces import STEP, Array, Trace

REFERENCES = ("reference", "gnss", "radar")  # the best first


class Measurement:
    def __init__(self, samples: Samples, channel: str, reference: Trace | None) -> None:
        self.channel, self.config, self.feeds = (
            channel,
            samples.config.for_channel(channel),
            samples.log.feeds_of(channel),
        )
        self.columns = {"wheel": samples.wheel_column(channel)}
        self.columns |= {sensor: self.feeds[sensor][0] for sensor in REFERENCES if sensor in self.feeds}
        self.traces = {sensor: samples[column] for sensor, column in self.columns.items()}
        self.traces |= {"reference": reference} if reference else {}
        self.inertial = self.feeds.get("imu") or self.feeds.get("biaxial") or ()
        wheel, ride = self.traces["wheel"], samples.ride(channel)
        self.reads_reverse = speeds.reads_reverse(wheel)
        self._ride = ride if self.reads_reverse else directed(ride)
        self.ran_in_reverse = bool(np.count_nonzero(self._ride.speed < -MOVING) * STEP > 5)
        self._direction = np.where(self._ride.speed < 0, -1.0, 1.0)

        # Delays are against the IMU, or without one against the best reference.
        self.base = "imu" if self.inertial else next((name for name in REFERENCES if name in self.traces), "wheel")
        self.delays = self._find_delays()
        self._ride = self._ride._replace(speed=self._in_time("wheel"))

        is_counter = "pulses" in self.feeds
        self.noises = {sensor: speeds.noise_of(self.traces[sensor], wheel) for sensor in self.columns}
        self.dead_band = math.nan if is_counter else speeds.dead_band(wheel, np.nan_to_num(self.noises["wheel"]))
        self.scale_source, self.scale = self._best_scale()

        gyros = self.feeds.get("imu", ())[3:]
        rests = find_rests(wheel, samples[self.inertial[0]]) if self.inertial else []
        axes = [imu.measure_axis(name, samples[name], wheel, rests, is_gyro=name in gyros) for name in self.inertial]
        self.accelerometers, self.gyros = axes[: len(axes) - len(gyros)], axes[len(axes) - len(gyros) :]
        self.motion = imu.Motion(math.nan, math.nan, math.nan, math.nan, 0.0)
        if gyros:
            variance = np.nan_to_num(self.noises["wheel"]) ** 2 * min(wheel.interval / STEP, 2 / 3)
            self.motion = imu.measure_motion(self._ride, variance, np.nan_to_num(self.gyros[1].in_motion.typical))
            self.gyros[1] = self.gyros[1]._replace(ceiling=self.motion.pitch_noise_ceiling)
        if is_counter:
            self.noises["wheel"] = math.nan  # a channel works it out from the size of a pulse

    def _find_delays(self) -> dict[str, Delay]:
        """A reference is held against the IMU, or by way of the wheel if that tells more."""
        others = {sensor: self._signed(trace) for sensor, trace in self.traces.items()}
        wheel = others.pop("wheel")
        of_wheel = {name: find_delay(wheel, speed, creeps=True, degree=0) for name, speed in others.items()}
        own = of_wheel.get(self.base)
        found = {}
        if self.inertial:
            inertial = self._ride.inertial_speed
            own = find_delay(wheel, inertial, creeps=True)
            found = {name: find_delay(speed, inertial, creeps=False) for name, speed in others.items()}
        for name, delay in of_wheel.items():
            if own and delay and name != self.base:
                found[name] = min(filter(None, [own.less(delay), found.get(name)]), key=lambda each: each.doubt)
        return {name: delay for name, delay in ({"wheel": own} | found).items() if delay}

    def _best_scale(self) -> tuple[str, speeds.Scale | None]:
        for sensor in REFERENCES[:2]:
            if sensor in self.traces and (scale := speeds.scale_against(self._ride, self._in_time(sensor))):
                return sensor, scale
        return "", None

    def _in_time(self, sensor: str) -> Array:
        t, values = self.traces[sensor]
        return self._signed(Trace(t - (self.delays[sensor].value if sensor in self.delays else 0.0), values))

    def _signed(self, speed: Trace) -> Array:
        values = speed.on(self._ride.t)
        return values if speeds.reads_reverse(speed) else np.abs(values) * self._direction
