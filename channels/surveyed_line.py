"""What the survey, or failing that the vehicle's limits, says of the track under the sensors."""

import math

from models.config import Config
from models.interval import Interval, around
from models.track import Profile
from models.units import DEGREE, GRAVITY, PER_MILLE

STEEPEST_ROLL = 10 * DEGREE  # 180 mm of cant on standard gauge, and the body leaning on its springs


class SurveyedLine:
    """`orientation` is 1 for a train that faces rising locations and -1 for one that faces away."""

    def __init__(self, config: Config) -> None:
        survey = config.survey
        self._reach = survey.transition
        self._slope = _gravity_profile([(at, math.atan(rise * PER_MILLE)) for at, rise in survey.gradients])
        self._cant = _gravity_profile([(at, roll * DEGREE) for at, roll in survey.cant])
        self._curvature = Profile.of((at, r and 1 / r) for at, r in survey.curves) if survey.curves else None
        self._slope_error = GRAVITY * survey.gradient_accuracy * PER_MILLE
        self._cant_error = GRAVITY * survey.cant_accuracy * DEGREE
        self._any_slope = around(0.0, GRAVITY * config.vehicle.max_gradient * PER_MILLE)
        self._any_cant = around(0.0, GRAVITY * math.sin(STEEPEST_ROLL))
        self._any_curvature = around(0.0, 1 / config.biaxial.min_curve_radius)

    def slope(self, position: Interval | None, orientation: int) -> Interval:
        """What an accelerometer along x reads at rest, m/s2."""
        return self._near(self._slope, position, orientation, self._slope_error) or self._any_slope

    def cant(self, position: Interval | None, orientation: int) -> Interval:
        """What an accelerometer along y reads at rest, m/s2."""
        return self._near(self._cant, position, orientation, self._cant_error) or self._any_cant

    def curvature(self, position: Interval | None, orientation: int) -> Interval:
        """1/m, positive to the vehicle's left."""
        return self._near(self._curvature, position, orientation, 0.0) or self._any_curvature

    def _near(self, profile: Profile | None, at: Interval | None, orientation: int, error: float) -> Interval | None:
        if profile is None or at is None:
            return None
        values = profile.over(at.low - self._reach, at.high + self._reach)
        return Interval(min(values) - error, profile.at(at.value), max(values) + error).times(orientation)


def _gravity_profile(angles: list[tuple[float, float]]) -> Profile | None:
    return Profile.of((at, GRAVITY * math.sin(angle)) for at, angle in angles) if angles else None
