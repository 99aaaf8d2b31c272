"""A user's own faults and checkers."""

from safety_case.checkers import Checker
from testbed.faults import Injector


class ReversedWheel(Injector):
    """The tachometer's two tracks are swapped."""

    defaults = {"gain": -1.0}  # noqa: RUF012

    def inputs(self, age, inputs):
        wheel = [sample._replace(speed=self.parameters["gain"] * sample.speed) for sample in inputs.wheel]
        pulses = [sample._replace(pulses=-sample.pulses % 2**16) for sample in inputs.pulses]
        return inputs._replace(wheel=wheel, pulses=pulses)


class ClaimsSlip(Injector):
    def result(self, age, receiver, result):
        return result._replace(slip=True)


class Idle(Injector):
    """Hands back copies, which must not pass for an effect."""

    def inputs(self, age, inputs):
        return inputs._replace(wheel=list(inputs.wheel), gnss=tuple(inputs.gnss), balises=list(inputs.balises))


class NeverMoves(Checker):
    def check(self, now, cycle, truth):
        return "the train moved" if abs(truth.speed) > 1 else None


class Broken(Checker):
    def check(self, now, cycle, truth):
        raise ZeroDivisionError
