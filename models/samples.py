"""What a board senses. Every `t` is in seconds on the clock that the board is stepped with."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from models.authority import Authority
from models.brakes import BrakeFeedback, Cab
from models.cold_movement import DetectorReading

MAX_BOGIES = 16


class ImuSample(NamedTuple):
    """Specific force in m/s2 and turn rate in rad/s."""

    t: float
    ax: float
    ay: float
    az: float
    gx: float
    gy: float
    gz: float


class BiaxialSample(NamedTuple):
    """The four axes of two biaxial accelerometers, m/s2: 1 and 2 in the vertical plane, 3 and 4 in the horizontal."""

    t: float
    g1: float
    g2: float
    g3: float
    g4: float


class SpeedSample(NamedTuple):
    t: float
    speed: float


class DemandSample(NamedTuple):
    """The force ordered, as a share of the vehicle's utmost: positive pulls, negative brakes, whichever way it runs."""

    t: float
    share: float


class PulseSample(NamedTuple):
    """A reading of the tachometer's counter, which may wrap."""

    t: float
    pulses: int


class BogieSample(NamedTuple):
    """Another bogie's signed speed from the vehicle bus, with its own standard deviation."""

    t: float
    bogie: int
    speed: float
    sigma: float


class BaliseSample(NamedTuple):
    """At `t` the train's front was within `accuracy` metres of `location` on the line."""

    t: float
    identity: int
    location: float
    accuracy: float
    virtual: bool = False


class Inputs(NamedTuple):
    """All that reached one board since its last cycle. Samples come oldest first. None is not fitted or unknown."""

    imu: Sequence[ImuSample] = ()
    wheel: Sequence[SpeedSample] = ()  # rim speed at the configured diameter
    gnss: Sequence[SpeedSample] = ()  # speed over ground, unsigned
    pulses: Sequence[PulseSample] = ()  # instead of `wheel`
    biaxial: Sequence[BiaxialSample] = ()  # instead of `imu`
    bogies: Sequence[BogieSample] = ()
    balises: Sequence[BaliseSample] = ()
    authorities: Sequence[Authority] = ()
    standstill_signal: bool | None = None
    cab: Cab | None = None
    brake: BrakeFeedback | None = None
    detector: DetectorReading | None = None
    relay_closed: bool | None = None  # read back from this board's own brake relay
    radar: Sequence[SpeedSample] = ()  # speed over ground, signed; none while the radar is blind
    demand: Sequence[DemandSample] = ()
    own_radar: bool | None = None  # True if the source knows that no other board reads this radar
    relays: Mapping[str, bool] | None = None  # read back from this board's other relays, by name: True if closed


SAMPLE_FIELDS = tuple(name for name, default in Inputs._field_defaults.items() if default == ())
STATE_FIELDS = tuple(name for name in Inputs._fields if name not in SAMPLE_FIELDS)
TIMED = tuple(name for name in SAMPLE_FIELDS if name != "authorities")  # the fields whose samples have a `t`
