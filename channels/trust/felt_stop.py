"""The stop of a train whose wheel is doubted: the braking force ends in a step, and the deceleration with it."""

import math
from collections import deque
from statistics import fmean, median
from typing import NamedTuple

from channels.trust.table import Evidence

CONFIRM_S = 1.0  # a body settles on its springs in this time
CALM = 0.08  # m/s2 that it shows as it does
LEAST_STEP = 0.1  # m/s2: less than a sliding wheel gives, and more than a change of gradient or wind within seconds
BEFORE_STOP_S = (4.0, 2.5)  # this long before a stop is confirmed, a jerk-limited brake still had its force

Moment = tuple[float, float, float, float]  # time, force, acceleration and wheel speed


class Motion(NamedTuple):
    """What the estimator says of a train whose wheel is still."""

    noise_density: float  # of the force, squared
    acceleration_error: float  # from its offset, without noise
    may_stand: bool  # zero is a likely speed, if the wheel may have slipped unseen
    speed: float
    likely_speed: float  # the greatest, if it has not
    direction: int  # of travel; 0 if unknown


class FeltStop:
    def __init__(self) -> None:
        self._recent: deque[Moment] = deque()
        self._weakest, self._weakest_since = -math.inf, -math.inf  # braking under a locked wheel, along the travel
        self.resting_force: float | None = None  # if the latest look found a step

    def add(self, moment: Moment) -> None:
        recent = self._recent
        recent.append(moment)
        while recent[0][0] < moment[0] - BEFORE_STOP_S[0]:
            recent.popleft()

    def forget(self) -> None:
        self._recent.clear()

    def look(self, now: float, still_since: float, motion: Motion) -> Evidence | None:
        """Only the seconds after the step are evidence."""
        self.resting_force = None
        since = [each for each in self._recent if each[0] > now - CONFIRM_S]
        before = [each for each in self._recent if each[0] <= now - BEFORE_STOP_S[1]]
        if now - still_since < CONFIRM_S or not before or len(since) < 2:
            return None
        forces, noise = [each[1] for each in since], math.sqrt(motion.noise_density / CONFIRM_S)
        force, earlier = fmean(forces), median([each[1] for each in before])
        if self._weakest_since != still_since:
            self._weakest, self._weakest_since = -math.inf, still_since
        if before[0][0] > still_since and motion.direction:
            self._weakest = max(self._weakest, motion.direction * earlier)
        step, unsettled = force - earlier, abs(fmean(forces[: len(forces) // 2]) - fmean(forces[len(forces) // 2 :]))
        if abs(step) < LEAST_STEP + 2 * noise or unsettled > LEAST_STEP / 4 + 4 * noise:
            return None
        if abs(median(forces) - force) > abs(step) / 2:  # the mean rests on a few samples: a shock, and no step
            return None
        self.resting_force = force
        left = abs(fmean([each[2] for each in since]))
        ended = left <= min(abs(step) / 2, CALM / 2 + motion.acceleration_error + 3 * noise)
        # A force under which this wheel has already slid may be another patch of the same rail.
        eased = step * motion.direction >= 0 and motion.direction * force > self._weakest + LEAST_STEP / 2
        if ended and eased and motion.may_stand:
            return Evidence.STOP_FELT
        # An IMU that has gone astray may have the direction wrong. A force that grows is no stop either way.
        return Evidence.ROLLED_TO_REST if (eased or abs(force) < abs(earlier)) and _rolled(before, step) else None


def _rolled(before: list[Moment], step: float) -> bool:
    """Whether the wheel was slowing at the rate by which the force has stepped, within a factor of two."""
    (start, _, _, first), (end, _, _, last) = before[0], before[-1]
    slowed, felt = abs(first) - abs(last), abs(step) * (end - start)
    return felt / 2 < slowed < 2 * felt and abs(last) < abs(step) * BEFORE_STOP_S[1]
