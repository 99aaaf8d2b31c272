"""What the unit would read along the track if the train were not accelerating: slope, plus the unit's own offset.

The survey or the vehicle's limits bound the slope, and the grade bounds the offset. Both are narrowed by measurement:
over any span, the force's integral less the change of speed is the integral of the two.
"""

import math

from channels.biaxial.step import Step
from channels.inertial.grades import error_model
from channels.self_test.thresholds import healthy_error
from models.config import Config
from models.interval import ZERO, Interval, around, between, hull
from models.units import GRAVITY

SHORTEST_SPAN_S, LONGEST_SPAN_S = 0.5, 20.0
MODEL_ERROR = 0.01  # m/s2
WALK_TIME_S = 25.0  # a steady drift at this rate outgrows the offset's random walk from then on
CLOSEST_READING = 0.04  # m/s2, 1 sigma of the slope that the wheel shows
HILL_LENGTH_M = 1000.0  # slopes this far apart say nothing about each other
SURVEYED_MEMORY_S, GUESSED_MEMORY_S = 2.0, 60.0  # for the last slope that the wheel showed
SLOWEST_FOLLOWING = 0.01  # m/s3


class _Span:
    def __init__(self, speed: Interval) -> None:
        self._start = speed
        self._force = self._line = ZERO
        self._variance = self.duration = self.distance = 0.0

    def add(self, step: Step, speed: Interval) -> None:
        self._force = self._force.plus(step.force.times(step.duration))
        self._line = self._line.plus(step.line.times(step.duration))
        self._variance += step.variance
        self.duration += step.duration
        self.distance += speed.magnitude * step.duration

    def means(self, speed: Interval, sigmas: float) -> tuple[Interval, Interval]:
        """Of slope and offset together, and of the offset alone."""
        unexplained = self._force.plus(self._start).plus(speed.times(-1)).widened(sigmas * math.sqrt(self._variance))
        both = unexplained.times(1 / self.duration).widened(MODEL_ERROR)
        return both, both.plus(self._line.times(-1 / self.duration))


class Slope:
    def __init__(self, config: Config, gain: float, anywhere: Interval) -> None:
        """`anywhere` is the slope of a line about which nothing is known."""
        self._sigmas = config.odometry.sigmas
        self._bending = GRAVITY / config.vehicle.min_vertical_radius  # m/s2 per metre
        self._walk = self._sigmas * gain * error_model(config.imu).accelerometer_walk / math.sqrt(WALK_TIME_S)
        self.offset = around(0.0, healthy_error(config, tilted=True, gain=gain))
        self._weight = (self._sigmas / self.offset.high) ** 2  # of the offset's value: 1 / variance
        self._reading = anywhere.plus(self.offset)
        self._anywhere, self._line = anywhere, 0.0
        self._span: _Span | None = None
        self._resting = False

    @property
    def offset_doubt(self) -> float:
        """The sigma of the offset's value."""
        return 1 / math.sqrt(self._weight)

    def reading(self, line: Interval, ahead_m: float) -> Interval:
        """The slope with the offset, up to `ahead_m` beyond the last step that was followed."""
        carried = self._reading.widened(self._bending * ahead_m)
        return _narrowed(carried._replace(value=carried.value + line.value - self._line), line.plus(self.offset))

    def start(self, value: float, line: Interval) -> None:
        """Share a first measurement out between slope and offset."""
        self._reading, self._line = self._reading._replace(value=value), line.value
        self._learn_offset(line, 1.0)

    def follow(self, step: Step, speed: Interval, correction: float | None, gripping: bool) -> None:
        """`speed` is at the step's end. `correction` is what the wheel says the value lacks, if it is steady."""
        self.allow_for(self._walk * step.duration)
        low, value, high = self.reading(step.line, speed.magnitude * step.duration)
        surveyed = step.line != self._anywhere
        if correction is not None:
            self._learn_offset(step.line, abs(speed.value) * step.duration / HILL_LENGTH_M)
        if correction is None or (surveyed and not gripping):
            memory_s = SURVEYED_MEMORY_S if surveyed else GUESSED_MEMORY_S
            correction = (step.line.value + self.offset.value - value) * min(step.duration / memory_s, 1.0)
        elif not gripping:  # what changes faster than a slope can is the start of a slide
            most = (self._bending * abs(speed.value) / 2 + SLOWEST_FOLLOWING) * step.duration
            correction = min(max(correction, -most), most)
        self._reading, self._line = between(low, value + correction, high), step.line.value
        self._measure(step, speed)

    def allow_for(self, drift: float) -> None:
        self.offset, self._reading = self.offset.widened(drift), self._reading.widened(drift)

    def recalibrate(self, change: float) -> None:
        shift = around(-change, 0.0)
        self.offset, self._reading, self._span = self.offset.plus(shift), self._reading.plus(shift), None

    def _learn_offset(self, line: Interval, hills: float) -> None:
        """Over many hills, what the survey leaves of the slope averages out."""
        weight = hills * _weight_of(line)
        self._weight += weight
        low, value, high = self.offset
        self.offset = between(low, value + (self._reading.value - line.value - value) * weight / self._weight, high)

    def _measure(self, step: Step, speed: Interval) -> None:
        span, changed, self._resting = self._span, step.resting != self._resting, step.resting
        if span is None or changed or span.duration > LONGEST_SPAN_S:
            self._span = _Span(speed)
            return
        span.add(step, speed)
        if span.duration >= SHORTEST_SPAN_S:
            both, offset = span.means(speed, self._sigmas)
            self._reading = _narrowed(
                self._reading, both.widened(0.0 if step.resting else self._bending * span.distance)
            )
            self.offset = _narrowed(self.offset, offset)


def _weight_of(line: Interval) -> float:
    return max(line.half_width / 2, CLOSEST_READING) ** -2


def _narrowed(known: Interval, news: Interval) -> Interval:
    """What both allow. If that is nothing, one of them is wrong, and it may be either."""
    if known.overlaps(news):
        return between(max(known.low, news.low), known.value, min(known.high, news.high))
    return hull((known, news))
