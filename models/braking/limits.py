"""The limits of SUBSET-026 3.13 as speeds: under a ceiling, and on the way to a target."""

from functools import lru_cache
from typing import NamedTuple

from models.braking.curve import BrakingCurve, Deceleration, Point
from models.config import Config
from models.units import KMH

WARNING_S = 2.0
DRIVER_S = 4.0
MAX_MEASURED_DRIFT = 0.4  # m/s2
STAND_OFF_M = 3.0  # at rest the limits would meet, and a driver who obeys would stop on the brink of an intervention


class Limits(NamedTuple):
    """Each is exceeded by any speed above it, so a negative one even by a train at rest."""

    indication: float
    permitted: float
    warning: float
    service: float
    emergency: float

    def lowest(self, other: "Limits") -> "Limits":
        return Limits._make(map(min, self, other))

    def highest(self, other: "Limits") -> "Limits":
        return Limits._make(map(max, self, other))


@lru_cache(maxsize=256)
def ceiling_limits(speed: float) -> Limits:
    def above(least_kmh: float, most_kmh: float, most_from_kmh: float) -> float:
        share = min(max((speed / KMH - 110) / (most_from_kmh - 110), 0.0), 1.0)
        return speed + (least_kmh + (most_kmh - least_kmh) * share) * KMH

    return Limits(speed, speed, above(4, 5, 140), above(5.5, 10, 210), above(7.5, 15, 210))


class Delays:
    """The seconds from each limit until the brake acts."""

    def __init__(self, config: Config) -> None:
        brakes, self.worst_case = config.brakes, config.supervision.worst_case
        service = brakes.service_build_up if brakes.service_interface else 0.0
        self.traction = brakes.traction_cut_off
        if brakes.cut_off_interface and not self.worst_case:
            self.traction = max(self.traction - WARNING_S - service, 0.0)
        self.rest = max(brakes.emergency_delay - self.traction, 0.0)
        if self.worst_case:
            self.traction += config.odometry.cycle + config.supervision.reaction
        indication = max(0.8 * brakes.service_build_up, 5.0) + DRIVER_S
        self.leads = (service + DRIVER_S + indication, service + DRIVER_S, service + WARNING_S, service, 0.0)
        self.stand_off = STAND_OFF_M if self.worst_case else 0.0
        self.utmost = config.vehicle.max_acceleration

    @property
    def emergency(self) -> float:
        return self.traction + self.rest

    @property
    def longest(self) -> float:
        return self.emergency + self.leads[0]


class Target:
    """A lower limit or the danger point: a place and a speed that the emergency brake must meet."""

    def __init__(self, target: Point, safe: Deceleration, delays: Delays, top_speed: float) -> None:
        self.location, self._delays = target.location, delays
        self._floor = ceiling_limits(target.speed) if target.speed else None
        through = Point(target.location, self._floor.emergency if self._floor else 0.0)
        self.curve = BrakingCurve(safe, through, top_speed)
        self.first_felt = self.curve.start - top_speed * delays.longest - delays.stand_off
        self._downhill = -min(0.0, *safe.slope.between(self.curve.start - top_speed * delays.emergency, self.location))

    def limits(self, front: float, acceleration: float) -> Limits:
        """For the furthest possible front, and the greatest possible acceleration."""
        delays = self._delays
        powered, drifting = delays.utmost, self._downhill
        if not delays.worst_case:
            powered = min(max(acceleration, 0.0), delays.utmost)
            drifting = min(powered, MAX_MEASURED_DRIFT)
        first_gain, second_gain = powered * delays.traction, drifting * delays.rest
        gain = first_gain + second_gain
        # Holding the final speed for the whole delay would cover this much more than the train does.
        spare = (first_gain / 2 + second_gain) * delays.traction + second_gain / 2 * delays.rest
        limits = Limits._make(
            self.curve.speed(place - spare - gain * lead, delays.emergency + lead) - gain
            for place, lead in zip((front + delays.stand_off,) * 2 + (front,) * 3, delays.leads, strict=True)
        )
        return limits.highest(self._floor) if self._floor else limits


class EndOfAuthority:
    """The place at which the service brake should stop the train."""

    def __init__(self, location: float, expected: Deceleration, delays: Delays, top_speed: float) -> None:
        self.location, self._delays = location, delays
        self.curve = BrakingCurve(expected, Point(location, 0.0), top_speed)
        self.first_felt = self.curve.start - top_speed * delays.longest

    def limits(self, estimated: float, furthest: float) -> Limits:
        """In the worst case the driver is guided by the furthest front, so that no balise can show an overrun."""
        guide = furthest if self._delays.worst_case else estimated
        places = (guide, guide, estimated, estimated)
        indication, permitted, warning, service = map(self.curve.speed, places, self._delays.leads)
        return Limits(indication, permitted, max(warning, 0.0), max(service, 0.0), float("inf"))
