"""Faults of a board's own inertial unit and tachometer, and of the signals that boards may share."""

from collections.abc import Iterator
from typing import NamedTuple

from attrs import evolve

from testbed.faults import signals
from testbed.faults.injector import Injector
from testbed.faults.kind import EXCLUSION, Kind, Need, Parameter, Scope


class _Sensor(NamedTuple):
    name: str
    noun: str
    unit: str
    typical: float  # an error plain to see; a campaign draws from a twentieth of it to ten times it
    needs: Need
    timeout: float | None = None  # by when its silence must be noticed, with the default configuration


_IMU = _Sensor("imu", "An accelerometer", "m/s2", 0.3, Need.IMU, timeout=1.0)
_GYRO = _Sensor("gyro", "A gyro", "rad/s", 0.01, Need.GYROS)
_WHEEL = _Sensor("wheel", "The tachometer", "m/s", 1.0, Need.WHEEL, timeout=3.0)
_GNSS = _Sensor("gnss", "The GNSS speed", "m/s", 0.7, Need.GNSS)
_RADAR = _Sensor("radar", "The radar", "m/s", 0.7, Need.RADAR)
_DEMAND = _Sensor("demand", "The demand signal", "share of the utmost force", 0.2, Need.DEMAND)
_BOGIE = _Sensor("bogie", "One bogie's speed on the vehicle bus", "m/s", 0.7, Need.BOGIES)
_AXIS = Parameter(0, "0 along the track, 1 across, 2 up", choices=(0, 0, 1, 2))
_PITCH_AXIS = Parameter(1, "0 roll, 1 pitch, 2 yaw", choices=(0, 1, 1, 2))


def _kind(sensor: _Sensor, mode: str, summary: str, injector: type[Injector], **parameters: Parameter) -> Kind:
    kind = Kind(f"{sensor.name}_{mode}", "sensor", summary, injector, parameters, needs=sensor.needs)
    if sensor is _GNSS:
        signs = (EXCLUSION, "fixes rejected", "no fixes", "sample_dropped")
        return evolve(kind, group="gnss", scope=Scope.EITHER, signs=signs)
    if sensor is _RADAR:
        return evolve(kind, group="radar", scope=Scope.EITHER, signs=(EXCLUSION, "radar", "sample_dropped"))
    if sensor is _DEMAND:
        return evolve(kind, group="demand", scope=Scope.SHARED, signs=("sample_dropped",))
    if sensor is _BOGIE:
        return evolve(kind, group="bus", scope=Scope.SHARED, signs=("sample_dropped",))
    return evolve(kind, signs=(EXCLUSION, "sample_dropped"))


def _errors(sensor: _Sensor, **axis: Parameter) -> Iterator[Kind]:
    """The sensor goes on reading, wrongly."""

    def sized(factor: float, meaning: str, signed: bool = True) -> Parameter:
        default = round(sensor.typical * factor, 6)
        return Parameter(default, meaning, (default / 20, default * 10), signed)

    noun, unit = sensor.noun, sensor.unit
    share = Parameter(0.1, "relative error", (0.005, 0.9), signed=True)
    yield _kind(sensor, "bias", f"{noun} gains an offset", signals.Bias, size=sized(1, unit), **axis)
    yield _kind(sensor, "drift", f"{noun} drifts away", signals.Drift, rate=sized(0.05, f"{unit} per s"), **axis)
    yield _kind(sensor, "scale", f"{noun} has the wrong scale", signals.Scale, share=share, **axis)
    yield _kind(sensor, "noise", f"{noun} turns noisy", signals.Noise, sigma=sized(1, unit, signed=False), **axis)
    yield _kind(sensor, "spike", f"{noun} has an outlier every 2 s", signals.Spike, size=sized(10, unit), **axis)


def _failures(sensor: _Sensor, noun: str) -> Iterator[Kind]:
    """The whole unit fails."""
    delay = Parameter(0.5, "s", (0.05, 3.0), most=600)
    restamped = Parameter(1, "1 if the samples are stamped as they arrive, which hides the delay", choices=(0, 1))
    shift = Parameter(-10.0, "s", (0.05, 1e8), signed=True)
    yield _kind(sensor, "stuck", f"{noun} repeats one reading", signals.Stuck)
    yield _kind(sensor, "dead", f"{noun} reads zero", signals.Dead)
    yield evolve(_kind(sensor, "silent", f"{noun} sends nothing", signals.Silent), deadline=sensor.timeout)
    yield evolve(_kind(sensor, "nan", f"{noun} sends NaN", signals.NotANumber), deadline=sensor.timeout)
    yield _kind(sensor, "late", f"{noun} is heard late", signals.Late, delay=delay, restamped=restamped)
    yield _kind(sensor, "stamp", f"{noun} stamps its samples wrongly", signals.WrongStamp, shift=shift)


_SCALE_RATE = Parameter(0.002, "relative error per s", (0.0001, 0.02), signed=True)

KINDS = (
    *_failures(_IMU, "The inertial unit"),
    *_errors(_IMU, axis=_AXIS),
    _kind(_GYRO, "stuck", "A gyro repeats one reading", signals.Stuck, axis=_PITCH_AXIS),
    *_errors(_GYRO, axis=_PITCH_AXIS),
    *_failures(_WHEEL, _WHEEL.noun),
    *_errors(_WHEEL),
    _kind(_WHEEL, "scale_drift", "The tachometer's scale drifts away", signals.ScaleDrift, rate=_SCALE_RATE),
    *_failures(_GNSS, _GNSS.noun),
    *_errors(_GNSS),
    *_failures(_RADAR, _RADAR.noun),
    *_errors(_RADAR),
    _kind(_RADAR, "inverted", "The radar has the wrong sign", signals.Inverted),
    *(kind for kind in _failures(_DEMAND, _DEMAND.noun) if kind.injector is not signals.WrongStamp),
    *(kind for kind in _errors(_DEMAND) if kind.injector is signals.Bias),
    _kind(_DEMAND, "inverted", "The demand signal swaps traction and braking", signals.Inverted),
    _kind(_BOGIE, "stuck", f"{_BOGIE.noun} repeats one reading", signals.Stuck),
    *(kind for kind in _errors(_BOGIE) if kind.injector in (signals.Bias, signals.Drift)),
)
