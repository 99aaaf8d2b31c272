"""The wheel's diameter: what is stored for the next start, and what is only noted for the wear report."""

from channels.inertial.running import RunningFilter
from models.calibration import WheelCalibration
from models.config.sensors import Wheel
from models.events import EventLog
from models.interval import Interval

STRETCH_M = 500.0  # several bends and patches of ground, over which the rolling radius averages out
WEAR_WHILE_STORED = 0.002  # share of the diameter: what a tread loses in some thousands of kilometres
WORTH_STORING = 0.0005  # share of the diameter; the rolling radius wanders by more


def starting_calibration(wheel: Wheel, stored: WheelCalibration | None) -> WheelCalibration:
    """The stored diameter if it is of this wheel and says more than the configuration does."""
    if stored and stored.configured_diameter == wheel.diameter:
        tolerance = stored.tolerance + WEAR_WHILE_STORED
        if 0 < tolerance < wheel.tolerance and abs(stored.scale - 1) <= wheel.tolerance + WEAR_WHILE_STORED:
            return stored._replace(tolerance=tolerance)
    return WheelCalibration(wheel.diameter, 1.0, wheel.tolerance)


class WearTracker:
    def __init__(self, wheel: Wheel, stored: WheelCalibration | None, events: EventLog) -> None:
        self._wheel, self._events = wheel, events
        self._stretch_start = 0.0
        self._references = 0
        self._slipped = False
        self.learned = stored

    def step(self, running: RunningFilter, slip: bool, distance: float, position: Interval | None) -> None:
        """A stretch counts if it had GNSS or a surveyed leg, and no slip."""
        self._slipped |= slip
        if abs(distance - self._stretch_start) < STRETCH_M:
            return
        if running.references > self._references and not self._slipped:
            diameter = self._wheel.diameter
            self._events.add(
                "wheel_wear",
                diameter=diameter * running.rolling_scale,
                configured_diameter=diameter,
                tolerance=running.wheel_calibration.tolerance,
                distance=distance,
                position=position and position.value,
            )
            self._store(running.wheel_calibration, running.references - self._references, distance)
        self._stretch_start, self._references, self._slipped = distance, running.references, False

    def _store(self, new: WheelCalibration, references: int, distance: float) -> None:
        old = self.learned or WheelCalibration(self._wheel.diameter, 1.0, self._wheel.tolerance)
        changed = max(abs(new.scale - old.scale), old.tolerance - new.tolerance) > WORTH_STORING
        if changed and new.tolerance < self._wheel.tolerance:
            self.learned = new
            self._events.add(
                "wheel_diameter",
                diameter=new.configured_diameter * new.scale,
                **new._asdict(),
                previous=old._asdict(),
                references=references,
                distance=distance,
                thresholds={"change": WORTH_STORING, "tolerance": self._wheel.tolerance},
            )
