"""Faults of the balises, which all boards read alike."""

from collections.abc import Sequence

from models.samples import BaliseSample, Inputs
from testbed.faults.injector import Injector
from testbed.faults.kind import Kind, Need, Parameter, Scope, Timing

_STRANGER = 9_000_000  # added to an identity, it names no balise of the line's


class BaliseFault(Injector):
    def balises(self, age: float, samples: Sequence[BaliseSample]) -> Sequence[BaliseSample]:
        return samples

    def inputs(self, age: float, inputs: Inputs) -> Inputs:
        return inputs._replace(balises=list(self.balises(age, inputs.balises)))


class Missed(BaliseFault):
    def balises(self, age: float, samples: Sequence[BaliseSample]) -> Sequence[BaliseSample]:
        return ()


class Misplaced(BaliseFault):
    """Strikes the first balise only."""

    def spoilt(self, sample: BaliseSample) -> BaliseSample:
        return sample._replace(location=sample.location + self.parameters["size"])

    def balises(self, age: float, samples: Sequence[BaliseSample]) -> Sequence[BaliseSample]:
        return samples if self.proven or not samples else (self.spoilt(samples[0]), *samples[1:])


class Crosstalk(Misplaced):
    def spoilt(self, sample: BaliseSample) -> BaliseSample:
        return super().spoilt(sample)._replace(identity=sample.identity + _STRANGER)


class Echoed(BaliseFault):
    _heard: tuple[float, BaliseSample] | None = None

    def balises(self, age: float, samples: Sequence[BaliseSample]) -> Sequence[BaliseSample]:
        if self._heard is None:
            self._heard = (age, samples[0]) if samples else None
        elif not self.proven and age - self._heard[0] >= self.parameters["delay"]:
            then, sample = self._heard
            return (*samples, sample._replace(t=sample.t + age - then))
        return samples


_SIZE = Parameter(100.0, "m", (2.0, 2000.0), signed=True)
_DELAY = Parameter(3.0, "s", (0.2, 10.0))


def _kind(name: str, summary: str, injector: type[Injector], **parameters: Parameter) -> Kind:
    signs = ("balise_missed", "balise_rejected")
    return Kind(
        name=f"balise_{name}",
        group="balise",
        summary=summary,
        injector=injector,
        parameters=parameters,
        scope=Scope.SHARED,
        needs=Need.BALISES,
        timing=Timing.LASTING,
        signs=signs,
    )


KINDS = (
    _kind("missed", "Balises are passed unread", Missed),
    _kind("misplaced", "One balise tells the wrong location", Misplaced, size=_SIZE),
    _kind("crosstalk", "A balise of another track is read in place of one", Crosstalk, size=_SIZE),
    _kind("echo", "One balise is read a second time, further on", Echoed, delay=_DELAY),
)
