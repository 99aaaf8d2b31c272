"""The ways in which a stream of samples goes wrong, whichever sensor it comes from."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, TypeVar

from models.samples import BogieSample, DemandSample, Inputs, PulseSample, SpeedSample
from testbed.faults.injector import Injector

S = TypeVar("S", bound=tuple[Any, ...])  # a stamp, then the readings

_SPIKE_INTERVAL_S = 2.0
_FIRST_GYRO = 4


class Signal(Injector):
    """The sensor is the first word of the fault's kind. A counter is spoilt as the speed that it stands for."""

    def prepare(self) -> None:
        self.sensor = self.fault.kind.partition("_")[0]
        self._counter = _Counter(self)
        self._first: Any = None

    def reading(self, age: float, value: float, first: float) -> float:
        """What becomes of one reading. `first` is what the same axis read as the fault began."""
        return value

    def samples(self, age: float, samples: Sequence[S]) -> Sequence[S]:
        return [self._spoilt(age, sample) for sample in samples]

    def inputs(self, age: float, inputs: Inputs) -> Inputs:
        if self.sensor == "gnss":
            return inputs._replace(gnss=[SpeedSample(t, abs(speed)) for t, speed in self.samples(age, inputs.gnss)])
        if self.sensor == "radar":
            return inputs._replace(radar=self.samples(age, inputs.radar))
        if self.sensor == "demand":  # kept in range, where no screening can catch it
            orders = self.samples(age, inputs.demand)
            return inputs._replace(demand=[DemandSample(t, min(max(share, -1.0), 1.0)) for t, share in orders])
        if self.sensor == "bogie":
            return inputs._replace(bogies=[self._on_the_bus(age, sample) for sample in inputs.bogies])
        if self.sensor == "gyro":
            return inputs._replace(imu=self.samples(age, inputs.imu))
        if self.sensor == "imu":
            if self.config.imu.kind == "biaxial":
                return inputs._replace(biaxial=self.samples(age, inputs.biaxial))
            return inputs._replace(imu=self.samples(age, inputs.imu))
        if inputs.pulses or self._counter.in_use:
            return inputs._replace(pulses=self._counter.spoilt(age, inputs.pulses))
        return inputs._replace(wheel=self.samples(age, inputs.wheel))

    def inputs_afterwards(self, inputs: Inputs) -> Inputs:
        return inputs._replace(pulses=self._counter.shifted(inputs.pulses)) if self._counter.in_use else inputs

    def _on_the_bus(self, age: float, sample: BogieSample) -> BogieSample:
        """Strikes the bogie that is heard first."""
        self._first = self._first or sample
        if sample.bogie != self._first.bogie:
            return sample
        return sample._replace(speed=self.reading(age, sample.speed, self._first.speed))

    def _spoilt(self, age: float, sample: S) -> S:
        self._first = self._first or sample
        first_axis = _FIRST_GYRO if self.sensor == "gyro" else 1
        axes = [first_axis + int(self.parameters["axis"])] if "axis" in self.parameters else range(1, len(sample))
        values = list(sample)
        for axis in axes:
            values[axis] = self.reading(age, values[axis], self._first[axis])
        return type(sample)(*values)


class _Counter:
    """Pulses that a fault adds or loses stay in the count after it has passed."""

    def __init__(self, signal: Signal) -> None:
        wheel = signal.config.wheel
        self._signal, self._wrap = signal, 1 << wheel.counter_bits
        self._pulse_m = math.pi * wheel.diameter / wheel.pulses_per_turn
        self._last: PulseSample | None = None
        self._surplus = 0.0

    @property
    def in_use(self) -> bool:
        return self._last is not None

    def spoilt(self, age: float, samples: Sequence[PulseSample]) -> Sequence[PulseSample]:
        if isinstance(self._signal, Delivery):
            self._last = samples[-1] if samples else self._last
            return self._signal.samples(age, samples)
        return [self._counted(age, sample) for sample in samples]

    def shifted(self, samples: Sequence[PulseSample]) -> Sequence[PulseSample]:
        return [PulseSample(t, (pulses + round(self._surplus)) % self._wrap) for t, pulses in samples]

    def _counted(self, age: float, sample: PulseSample) -> PulseSample:
        last, self._last = self._last or sample, sample
        if (dt := sample.t - last.t) > 0:
            speed = math.remainder(sample.pulses - last.pulses, self._wrap) * self._pulse_m / dt
            ((_, spoilt),) = self._signal.samples(age, [SpeedSample(sample.t, speed)])
            if math.isnan(spoilt):  # a count cannot be NaN, but its stamp can
                return sample._replace(t=math.nan)
            self._surplus += (spoilt - speed) * dt / self._pulse_m
        return self.shifted([sample])[0]


class Stuck(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return first


class Dead(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return 0.0


class Inverted(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return -value


class NotANumber(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return math.nan


class Bias(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return value + self.parameters["size"]


class Drift(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return value + self.parameters["rate"] * age


class Scale(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return value * (1 + self.parameters["share"])


class ScaleDrift(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return value * (1 + self.parameters["rate"] * age)


class Noise(Signal):
    def reading(self, age: float, value: float, first: float) -> float:
        return self.random.gauss(value, self.parameters["sigma"])


class Spike(Signal):
    _due = 0.0

    def reading(self, age: float, value: float, first: float) -> float:
        if age < self._due:
            return value
        self._due = age + _SPIKE_INTERVAL_S
        return value + self.parameters["size"]


class Delivery(Signal):
    """Leaves the readings alone, and spoils whether and when they come."""


class Silent(Delivery):
    def samples(self, age: float, samples: Sequence[S]) -> Sequence[S]:
        return []


class Late(Delivery):
    def prepare(self) -> None:
        super().prepare()
        self._held: deque[tuple[float, Any]] = deque()

    def samples(self, age: float, samples: Sequence[S]) -> Sequence[S]:
        delay = self.parameters["delay"]
        shift = delay if self.parameters["restamped"] else 0.0
        self._held.extend((age + delay, _restamped(sample, shift)) for sample in samples)
        due = []
        while self._held and self._held[0][0] <= age:
            due.append(self._held.popleft()[1])
        return due


class WrongStamp(Delivery):
    def samples(self, age: float, samples: Sequence[S]) -> Sequence[S]:
        return [_restamped(sample, self.parameters["shift"]) for sample in samples]


def _restamped(sample: S, shift: float) -> S:
    return type(sample)(*(sample[0] + shift, *sample[1:]))
