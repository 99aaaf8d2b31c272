"""Evidence of standstill and of departure, from the wheel and the inertial sensor together.

A still wheel alone proves nothing: it may be locked, or inside its dead band.
"""

import math
from collections.abc import Sequence

from channels.numbers import lagging, within
from channels.trust.felt_stop import CALM, CONFIRM_S, FeltStop, Motion
from channels.trust.table import Evidence, Trust
from models.config.sensors import Wheel
from models.samples import SpeedSample

CREEP = 0.05  # m/s; a smoothed wheel speed above this is movement
JOLT = 0.15  # m/s; a single wheel sample above this is movement, and standstill promises no more
BLIND_SIGMAS = 1.5  # a coarse tachometer reads zero up to this many sigmas of its noise
SMOOTHING_S = 0.3  # averages the noise, and still shows a departure before it reaches JOLT
LEAST_SLIDING_DECELERATION = 0.2  # m/s2 on the level: a locked wheel on leaves still carries 2 % of the weight
UNSEEN_DEPARTURE_S = 0.22  # the sharpest start, at 4 m/s3, takes this long from CREEP to JOLT
SMALLEST_DEPARTURE = 0.06  # m/s gained, as the accelerometer sees it
DEPARTURE_MEMORIES_S = (0.3, 2.0)  # for a brisk start and a gentle one
DEAD_BAND_MEMORY_S = 10.0  # and for one that the tachometer will not show; bias over temperature allows no longer
REFERENCE_MEMORIES = 5  # the force at rest is averaged over this many of the longest memory


class StandstillDetector:
    def __init__(self, wheel: Wheel) -> None:
        self._blind_below = max(CREEP + BLIND_SIGMAS * wheel.noise, wheel.dead_band)
        self._dead_band = wheel.dead_band > JOLT
        self._memories = DEPARTURE_MEMORIES_S + (DEAD_BAND_MEMORY_S,) * self._dead_band
        self._stop = FeltStop()
        self._time = self._wheel_time = -math.inf
        self._moved = self._turned = self._longest_slide_ends = math.inf
        self._wheel = self._smooth_wheel = self._acceleration = 0.0
        self._force = self._dt = 0.0
        self._signal: bool | None = None
        self._wheel_turns = True
        self._crept = False  # the IMU has seen a departure that the wheel has not
        self._last_force = self._resting_force = self._noise_density = 0.0
        self._gains: dict[float, float] = {}

    @property
    def speed_margin(self) -> float:
        """The fastest the train can be moving while standstill is still declared."""
        return self._blind_below + self._departure(max(DEPARTURE_MEMORIES_S))

    def moves(
        self, now: float, wheel: Sequence[SpeedSample], signal: bool | None, force: float, acceleration: float
    ) -> bool:
        """Call in every cycle. True if the wheel turns, or the external signal vetoes standstill.

        `force` is raw, along the track.
        """
        dt, self._time = now - self._time, now
        self._dt, self._force, self._signal = dt if dt < 1.0 else 1.0, force, signal
        self._watch(now, wheel, acceleration)
        if self._wheel_turns or signal is False or self._turned == math.inf:
            self._turned, self._crept, self._longest_slide_ends = now, False, math.inf
            self._note_movement()
            return True
        return False

    def judge(self, motion: Motion, state: Trust) -> Evidence | None:
        """Call if it does not move. The external signal can vouch for the dead band, but not for a doubted wheel."""
        now = self._time
        if self._longest_slide_ends == math.inf:
            self._longest_slide_ends = now + motion.likely_speed / LEAST_SLIDING_DECELERATION
        if state is Trust.STANDSTILL:
            self._crept = self._departs()
            if self._crept:
                return self._note_movement()
            self._learn_rest()
            return None
        self._gains = dict.fromkeys(self._memories, 0.0)
        if self._dead_band and not self._signal and motion.likely_speed > JOLT:
            return self._note_movement()
        if state.doubted:
            return self._felt_stop(now, motion)
        if not self._is_calm(now, motion):
            return self._note_movement()
        self._learn_rest()
        return Evidence.STILL if now - self._moved >= CONFIRM_S else None

    def is_current(self, inertial_time: float) -> bool:
        """Whether a sensor has spoken lately enough to vouch for standstill. Its timeout is too long for that."""
        return self._time - max(inertial_time, self._wheel_time) < UNSEEN_DEPARTURE_S

    def shift_force(self, change: float) -> None:
        """The sensor has been recalibrated, which is no departure."""
        self._resting_force += change
        self._last_force += change
        self._stop.forget()

    def _watch(self, now: float, samples: Sequence[SpeedSample], acceleration: float) -> None:
        self._acceleration = lagging(self._acceleration, acceleration, self._dt / SMOOTHING_S)
        if samples:
            t, self._wheel = samples[-1]
            smooth = lagging(self._smooth_wheel, self._wheel, (t - self._wheel_time) / SMOOTHING_S)
            self._smooth_wheel, self._wheel_time = within(smooth, JOLT), t
            self._wheel_turns = abs(self._wheel) > JOLT or abs(self._smooth_wheel) > CREEP
        self._stop.add((now, self._force, acceleration, self._wheel))

    def _note_movement(self) -> Evidence:
        self._moved, self._resting_force, self._last_force = self._time, self._force, self._force
        return Evidence.MOVED

    def _is_calm(self, now: float, motion: Motion) -> bool:
        """A wheel may have locked at a speed too low for that to show. It then still brakes the train."""
        calm = CALM + motion.acceleration_error + 3 * math.sqrt(motion.noise_density / (2 * SMOOTHING_S))
        if now < self._longest_slide_ends:
            calm = min(calm, LEAST_SLIDING_DECELERATION)
        if abs(self._acceleration) > calm or not motion.may_stand:
            return False
        return not (self._crept and abs(motion.speed) > CREEP)

    def _felt_stop(self, now: float, motion: Motion) -> Evidence | None:
        self._note_movement()
        evidence = self._stop.look(now, self._turned, motion)
        if self._stop.resting_force is not None:
            self._moved, self._resting_force = now - CONFIRM_S, self._stop.resting_force
        return evidence

    def _departure(self, memory_s: float) -> float:
        return max(SMALLEST_DEPARTURE, 4 * math.sqrt(self._noise_density * memory_s / 2))

    def _departs(self) -> bool:
        """Integrate the change of force since the stop, which shows a departure before a coarse tachometer does."""
        force, dt = self._force, self._dt
        for memory_s, gain in self._gains.items():
            self._gains[memory_s] = gain * math.exp(-dt / memory_s) + (force - self._resting_force) * dt
        return any(abs(gain) > self._departure(memory_s) for memory_s, gain in self._gains.items())

    def _learn_rest(self) -> None:
        force, dt, resting_s = self._force, self._dt, self._time - self._moved
        weight = min(dt / min(resting_s, REFERENCE_MEMORIES * max(self._memories)), 1.0)
        self._resting_force += (force - self._resting_force) * weight
        self._noise_density += ((force - self._last_force) ** 2 * dt / 2 - self._noise_density) * weight
        self._last_force = force
