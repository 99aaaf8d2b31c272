"""Standstill, from the wheel and the inertial sensor together.

A silent wheel alone proves nothing: it may be locked. A locked wheel brakes the train, so the inertial acceleration
must have died away too, and the inertial speed must allow zero.
"""

import math
from collections.abc import Sequence

from models.interval import Interval
from models.samples import SpeedSample

CONFIRM_S = 1.0
CREEP = 0.05  # m/s; a smoothed wheel speed above this is movement
JOLT = 0.15  # m/s; a single wheel sample above this is movement
BLIND_SIGMAS = 1.5  # a coarse tachometer reads zero up to this many sigmas of its noise
SMOOTHING_S = 0.3
CALM = 0.08  # m/s2, on top of the acceleration's own uncertainty
LEAST_SLIDING_DECELERATION = 0.2  # m/s2
SMALLEST_DEPARTURE = 0.06  # m/s gained, as the accelerometer sees it
DEPARTURE_MEMORIES_S = (0.3, 2.0)  # for a brisk start and a gentle one
REFERENCE_MEMORY_S = 10.0


class StandstillDetector:
    def __init__(self, wheel_noise: float) -> None:
        self._blind_below = CREEP + BLIND_SIGMAS * wheel_noise
        self.since: float | None = None  # when standstill was declared
        self._time = self._wheel_time = -math.inf
        self._moved = self._longest_slide_ends = math.inf
        self._wheel = self._acceleration = 0.0
        self._wheel_turns = True
        self._crept = False  # the IMU has seen a departure that the wheel has not
        self._last_force = self._resting_force = self._noise_density = 0.0
        self._gains = dict.fromkeys(DEPARTURE_MEMORIES_S, 0.0)

    @property
    def speed_margin(self) -> float:
        """The fastest the train can be moving while standstill is still declared."""
        return self._blind_below + self._departure(max(DEPARTURE_MEMORIES_S))

    def step(
        self,
        now: float,
        wheel: Sequence[SpeedSample],
        force: float,
        speed: Interval,
        acceleration: Interval,
        signal: bool | None,
        rolled_down: bool = False,
    ) -> bool:
        """`force` is the latest raw specific force along the track; `signal` an external one, which can only veto.

        `rolled_down` says that the wheel came to rest in step with the inertial sensor, so that it did not lock.
        """
        dt, self._time = min(now - self._time, 1.0), now
        self._watch_wheel(wheel)
        self._acceleration += (acceleration.value - self._acceleration) * min(dt / SMOOTHING_S, 1.0)
        if self._wheel_turns or signal is False:
            moving, self._crept = True, False
            self._longest_slide_ends = now + speed.magnitude / LEAST_SLIDING_DECELERATION
        elif self.since is None:
            calm = CALM + acceleration.half_width
            if not rolled_down and now < self._longest_slide_ends:
                calm = min(calm, LEAST_SLIDING_DECELERATION)
            moving = abs(self._acceleration) > calm or not speed.widened(CREEP).contains(0.0)
            moving |= self._crept and abs(speed.value) > CREEP
        else:
            moving = self._crept = self._departs(force, dt)
        if moving or self._moved == math.inf:
            self.since, self._moved = None, now
            self._resting_force = self._last_force = force
        else:
            self._learn_rest(force, dt, now - self._moved)
            if self.since is None and now - self._moved >= CONFIRM_S:
                self.since, self._gains = now, dict.fromkeys(DEPARTURE_MEMORIES_S, 0.0)
        return self.since is not None

    def shift_force(self, change: float) -> None:
        """The sensor has been recalibrated, which is no departure."""
        self._resting_force += change
        self._last_force += change

    def _departure(self, memory_s: float) -> float:
        return max(SMALLEST_DEPARTURE, 4 * math.sqrt(self._noise_density * memory_s / 2))

    def _watch_wheel(self, samples: Sequence[SpeedSample]) -> None:
        if not samples:
            return
        t, speed = samples[-1]
        self._wheel += (speed - self._wheel) * min((t - self._wheel_time) / SMOOTHING_S, 1.0)
        self._wheel = min(max(self._wheel, -JOLT), JOLT)
        self._wheel_time = t
        self._wheel_turns = abs(speed) > JOLT or abs(self._wheel) > CREEP

    def _departs(self, force: float, dt: float) -> bool:
        """Integrate the change of force since the stop, which shows a departure before a coarse tachometer does."""
        for memory_s, gain in self._gains.items():
            self._gains[memory_s] = gain * math.exp(-dt / memory_s) + (force - self._resting_force) * dt
        return any(abs(gain) > self._departure(memory_s) for memory_s, gain in self._gains.items())

    def _learn_rest(self, force: float, dt: float, resting_s: float) -> None:
        weight = min(dt / min(resting_s, REFERENCE_MEMORY_S), 1.0)
        self._resting_force += (force - self._resting_force) * weight
        self._noise_density += ((force - self._last_force) ** 2 * dt / 2 - self._noise_density) * weight
        self._last_force = force
