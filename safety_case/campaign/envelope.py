"""The conditions that a run went through, and its errors against its bounds."""

import math
from collections import Counter
from collections.abc import Iterator

from attrs import evolve, frozen

from models.config import Config
from models.interval import Interval
from models.results import CHANNELS
from models.units import PER_MILLE
from safety_case.checkers.bounds import DistanceInBounds, SpeedInBounds
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.world import Cycle, Truth

BINS_PER_DECADE = 5
SMALLEST = 1e-3  # m/s or m; anything less shares the first bin
GNSS_TRUSTED, IDEAL = "GNSS trusted", "ideal odometry"

_LARGEST = 1e6
_RUNNING = 0.5  # m/s; a train that was no faster has neither stopped nor reversed

Bin = tuple[int, int, bool, int]  # of the error, of the bound, whether the bound was missed, and the count of cycles


@frozen
class Envelope:
    """The defaults stand for what is not known, as of a log or a run of release 0.1."""

    service: str = ""
    driver: str = ""
    top_speed: float | None = None  # m/s
    stops: int = 0
    reversed: bool = False
    slip: float = 0.0  # seconds of slide or spin
    friction: float | None = None  # the least under the train, if it met a slippery rail
    gradient: float | None = None  # the steepest, per mille
    radius: float | None = None  # the tightest, m
    equipment: tuple[str, ...] = ()
    speed_errors: tuple[Bin, ...] = ()
    distance_errors: tuple[Bin, ...] = ()


class EnvelopeMeter:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._speeds: Counter[tuple[int, int, bool]] = Counter()
        self._distances: Counter[tuple[int, int, bool]] = Counter()
        self._slowest = self._fastest = 0.0
        self._first, self._last = math.inf, -math.inf  # positions
        self._stops = self._slips = 0
        self._running = False

    def add(self, cycle: Cycle, truth: Truth) -> None:
        self._slowest, self._fastest = min(self._slowest, truth.speed), max(self._fastest, truth.speed)
        self._first, self._last = min(self._first, truth.position), max(self._last, truth.position)
        self._slips += truth.slip
        self._stops += self._running and not truth.speed
        self._running = abs(truth.speed) > _RUNNING or (self._running and bool(truth.speed))
        if speed := cycle.vote.speed:
            self._speeds[_bin(speed, truth.speed, truth.speed_accuracy + SpeedInBounds.rounding)] += 1
        if (distance := cycle.vote.distance) and not math.isnan(truth.distance):
            self._distances[_bin(distance, truth.distance, truth.distance_accuracy + DistanceInBounds.rounding)] += 1

    def envelope(self, prepared: PreparedScenario | None) -> Envelope:
        measured = Envelope(
            top_speed=round(max(self._fastest, -self._slowest), 1),
            stops=self._stops,
            reversed=self._slowest < -_RUNNING,
            slip=round(self._slips * self._config.odometry.cycle, 1),
            equipment=tuple(_equipment(self._config, prepared)),
            speed_errors=tuple((*key, count) for key, count in sorted(self._speeds.items())),
            distance_errors=tuple((*key, count) for key, count in sorted(self._distances.items())),
        )
        if prepared is None or self._first > self._last:
            return measured
        if prepared.scenario.sensors.ideal:
            measured = evolve(measured, speed_errors=(), distance_errors=())
        first, last, track = self._first, self._last + 1e-6, prepared.track
        patches = (each for each in prepared.scenario.line.slippery if each.start <= last and first < each.end)
        bend = max(map(abs, track.curvature.over(first, last)))
        return evolve(
            measured,
            friction=min((each.friction for each in patches), default=None),
            gradient=round(max(map(abs, track.gradients.over(first, last))) / PER_MILLE, 1),
            radius=float(round(1 / bend)) if bend else None,
        )


def _bin(bounds: Interval, truth: float, allowed: float) -> tuple[int, int, bool]:
    """The bound is the one on the side of the truth, measured from the value."""
    error, reach = (
        abs(truth - bounds.value),
        bounds.high - bounds.value if truth > bounds.value else bounds.value - bounds.low,
    )
    return _step(error), _step(reach + allowed), not error <= reach + allowed


def _step(size: float) -> int:
    return int(BINS_PER_DECADE * math.log10(min(size, _LARGEST) / SMALLEST)) if size > SMALLEST else 0


def _equipment(config: Config, prepared: PreparedScenario | None) -> Iterator[str]:
    own = [config.for_channel(name) for name in CHANNELS]
    has = {
        "a biaxial channel": any(each.imu.kind == "biaxial" for each in own),
        "unsigned tachometers": not config.wheel.signed,
        "a dead band": config.wheel.dead_band > 0,
        GNSS_TRUSTED: config.gnss.trusted,
        "supervision over time": config.supervision.over == "time",
    }
    if prepared:
        fitted = prepared.scenario.sensors
        if fitted.ideal:
            yield IDEAL
            return
        has |= {
            "pulse counters": bool(fitted.counters),
            "GNSS": fitted.gnss,
            "a radar for each board": fitted.radar == "own",
            "a shared radar": fitted.radar == "shared",
            "demand": fitted.demand,
            "a locomotive": prepared.scenario.train.locomotive_share < 1,
            "other bogies": fitted.bogies,
            "a standstill signal": fitted.standstill_signal,
            "balises": bool(prepared.balises),
            "cold-movement detectors": fitted.detectors,
            "vibration or shock": bool(fitted.vibration or fitted.shock),
            "warming or cooling": bool(fitted.warm_up),
        }
    yield "no IMUs" if config.imu.grade == "none" else f"{config.imu.grade} IMUs"
    yield from (name for name, present in has.items() if present)
