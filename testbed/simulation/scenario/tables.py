"""A scenario: one frozen class per TOML table, one field per key. Lengths are in m and speeds in m/s."""

from typing import Literal

from attrs import Factory, field, frozen

from advisory.settings import Advising
from models.config import Config
from models.config.setting import SettingError, setting
from models.results import CHANNELS
from testbed.fault import Fault
from testbed.simulation.scenario.keys import FURTHEST, refuse_keys
from testbed.simulation.scenario.line import Line
from testbed.simulation.scenario.shaking import Shock, Vibration
from testbed.simulation.scenario.steps import Step

LONGEST_RUN = 86_400.0  # s

RadarFit = Literal["none", "own", "shared"]


@frozen
class RollingStock:
    file: str = setting("", "A TTOBench train or railtoolkit rolling stock, in place of the next five keys")
    mass: float = setting(160e3, "kg", low=100, high=1e8)
    length: float = setting(80.0, "m", low=0, high=5000)
    max_speed: float = setting(45.0, "m/s", low=1, high=200)
    acceleration: float = setting(1.0, "At full power and low speed, on the level, m/s2", low=0.01, high=20)
    power: float = setting(3e6, "At the wheels, W", low=1, high=1e9)
    bogie_spacing: float = setting(0.0, "m; the body follows the chord between its two bogies", low=0, high=30)
    locomotive_share: float = setting(1.0, "Of the mass; the rest is wagons, which only brake", low=0.01, high=1)
    coupler_slack: float = setting(0.0, "m by which the locomotive can move against its wagons", low=0, high=2)
    slide_protection: bool = setting(True, "Without it a sliding axle locks")
    held_slide: float = setting(0.0, "Slide is held near this share of the speed; 0 cycles the brake", low=0, high=0.5)
    held_spin: float = setting(0.0, "Spin is held near this share of the speed; 0 cycles the power", low=0, high=0.5)

    def __attrs_post_init__(self) -> None:
        if self.file:
            refuse_keys(self, ("mass", "length", "max_speed", "acceleration", "power"), "comes from the file")
        if self.locomotive_share == 1:
            refuse_keys(self, ("coupler_slack",), "needs wagons, and so a locomotive_share under 1")
        if not self.slide_protection:
            refuse_keys(self, ("held_slide",), "needs slide_protection")


@frozen
class Sensors:
    """What is fitted. The error figures are those that `[config]` gives the boards."""

    imu_rate: float = setting(100.0, "Hz", low=1, high=1000)
    wheel_rate: float = setting(20.0, "Hz", low=0.5, high=200)
    counters: str = setting("", "The boards whose tachometer is read as a pulse counter, not as a speed")
    wheel_errors: tuple[float, float, float] | None = setting(
        None, "True diameter over configured, less 1, for a, b and c; else drawn within 60 % of `wheel.tolerance`"
    )
    wear: tuple[float, float, float] = setting((0.0, 0.0, 0.0), "mm of diameter lost per km, for a, b and c")
    gnss: bool = setting(False, "One receiver that all boards share; it gives nothing in tunnels")
    gnss_rate: float = setting(2.0, "Hz", low=0.1, high=50)
    bogies: bool = setting(False, "Two other bogies' speeds on the vehicle bus")
    standstill_signal: bool = setting(False, "An external standstill signal")
    detectors: bool = setting(False, "A cold-movement detector on each board")
    radar: RadarFit = setting("none", "A Doppler radar for each board, or one for all")
    radar_rate: float = setting(10.0, "Hz", low=0.5, high=200)
    demand: bool = setting(False, "The ordered force, which all boards share")
    demand_rate: float = setting(10.0, "Hz", low=0.5, high=200)
    balise_delay: float = setting(0.0, "Balises are stamped late by a constant drawn up to this, s", low=0, high=5)
    warm_up: float = setting(0.0, "K by which the inertial units warm up; negative cools them", low=-100, high=100)
    vibration: tuple[Vibration, ...] = ()
    shock: tuple[Shock, ...] = ()
    ideal: bool = setting(False, "The boards are told the true speed, which leaves only protection to the test")

    def __attrs_post_init__(self) -> None:
        if self.ideal:
            refuse_keys(self, ("radar",), "means nothing to ideal odometry")
        if not set(self.counters) <= set(CHANNELS):
            raise SettingError("counters", f'must be letters from a, b and c, such as "ac", not "{self.counters}"')
        if any(abs(error) > 0.2 for error in self.wheel_errors or ()):
            raise SettingError("wheel_errors", "must each be from -0.2 to 0.2")
        if not all(0 <= wear <= 100 for wear in self.wear):
            raise SettingError("wear", "must each be from 0 to 100")


@frozen
class Grant:
    """One `[[authority]]` table. Each replaces the one before, and waits for it."""

    end: float = field(metadata={"doc": "The end of authority"})
    overlap: float = setting(100.0, "From there to the danger point", low=0, high=5000)
    release_speed: float | None = setting(None, "Else the boards work it out", low=0, high=50)
    at: float = setting(0.0, "It is given no sooner than this, s", low=0)
    passing: float | None = setting(None, "And not before the train's front is here", low=-FURTHEST, high=FURTHEST)
    source: Literal["radio", "balise", "virtual balise"] = setting("radio", "Only the radio repeats itself")

    def __attrs_post_init__(self) -> None:
        if not abs(self.end) <= FURTHEST:
            raise SettingError("end", f"must lie within {FURTHEST:g} m of zero")


@frozen
class Scenario:
    version: int = setting(1, "Version of the scenario format", low=1, high=1)
    description: str = setting("", "One line, for the list of scenarios and the report")
    duration: float = setting(7200.0, "The run ends then, if the steps have not ended it, s", low=1, high=LONGEST_RUN)
    line: Line = Factory(Line)
    train: RollingStock = Factory(RollingStock)
    sensors: Sensors = Factory(Sensors)
    step: tuple[Step, ...] = ()  # none: to each stop in turn, by the advice if there is any
    authority: tuple[Grant, ...] | None = None  # None: one for the whole line
    fault: tuple[Fault, ...] = ()
    advice: Advising | None = None
    config: Config = Factory(Config)
    seed: int = setting(0, "Added to the seed of the run, so that the file alone gives one run again", low=0)
