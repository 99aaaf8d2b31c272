"""Carries out a scenario's steps. Each is a generator that yields the controls once a cycle, until it is done."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from advisory.advice import Action, Advice
from advisory.cab import CabAdvice
from models.brakes import Cab
from models.supervision import Mode
from testbed.simulation.driver.lever import HOLD, LeverControl
from testbed.simulation.scenario.prepared import PreparedScenario
from testbed.simulation.scenario.steps import Step
from testbed.simulation.trackside import Signaller
from testbed.simulation.vehicle.dynamics import Vehicle
from testbed.world import Cycle

PREPARATION = 5.0  # s at rest after the power comes on

_GIVE_UP_AFTER = 10.0  # s for which the driver tries to move a train that will not
_LONGEST_WAIT = 30.0  # s for boards that do not get ready, or do not shut down
_LONGEST_STOP = 180.0  # s for a train whose brakes do not stop it
_LAST_WAIT = 4.0  # s
_PRESSING_PERIOD = 1.0  # s
_ARRIVED = 5.0  # m


class Controls(NamedTuple):
    cab: Cab
    powered: bool = True
    tow: float | None = None  # the acceleration that another vehicle forces on the dead train


Script = Iterator[Controls]


class Driver:
    def __init__(
        self, prepared: PreparedScenario, vehicle: Vehicle, signaller: Signaller, adviser: CabAdvice | None
    ) -> None:
        self._prepared, self._vehicle, self._signaller, self._adviser = prepared, vehicle, signaller, adviser
        self._control = LeverControl(prepared, vehicle)
        self._dt = prepared.config.odometry.cycle
        self._t = self._moved = self._lever = 0.0
        self._direction = 1
        self._cycle: Cycle | None = None
        self._advice, self._mode = Advice(), Mode.STANDBY
        self._done = self._part = 0.0
        self.abandoned: list[int] = []  # the steps, from 1, that the train would not carry out
        self.script = self._run()

    @property
    def progress(self) -> float:
        return (self._done + min(max(self._part, 0.0), 1.0)) / max(len(self._prepared.steps), 1)

    def look(self, cycle: Cycle) -> None:
        """At the displays, of which the most restrictive counts."""
        self._cycle, self._t = cycle, cycle.tick.t
        shown = [output.supervision for output in cycle.boards.values() if output.supervision]
        shown.sort(key=lambda each: each.permitted)
        # As with the relays, one board alone neither stops the train nor lets it run.
        supervision = shown[(len(shown) - 1) // 2] if shown else None
        modes = [each.mode for each in shown]
        self._mode = max(modes, key=modes.count, default=Mode.STANDBY)
        speed = abs(cycle.vote.speed.value) if cycle.vote.speed else 0.0
        self._control.read_display(supervision.permitted if supervision else None, speed)
        if self._adviser:
            self._advice = self._adviser.step(self._t, cycle.vote, supervision, self._lever)

    def _run(self) -> Script:
        doers: dict[str, Callable[[Step], Script]] = {
            "drive": self._drive,
            "lever": self._hold_lever,
            "wait": lambda step: self._wait(step.seconds),
            "advice": self._follow_advice,
            "park": self._park,
        }
        yield from self._prepare()
        for step in self._prepared.steps:
            self._moved = self._t
            yield from doers[step.do](step)
            self._done, self._part = self._done + 1, 0.0
        yield from self._wait(_LAST_WAIT)

    def _prepare(self) -> Script:
        yield from self._wait(PREPARATION)
        checked = not self._prepared.scenario.sensors.detectors
        yield from self._hold_until(lambda cycle: bool(cycle.vote.speed and (checked or cycle.vote.cold_movement)))
        if self._signaller.authority is None:
            for _ in self._cycles(2 * _PRESSING_PERIOD):
                if self._mode is Mode.STANDBY:
                    yield self._driving(HOLD)

    def _drive(self, step: Step) -> Script:
        vehicle, start = self._vehicle, self._vehicle.position
        stop = self._next_stop() if step.to is None else step.to
        direction = 1 if stop >= start else -1
        if direction != self._direction:
            yield from self._wait(0.0)
        self._direction = direction
        while direction * (stop - vehicle.position) > (0 if vehicle.speed else _ARRIVED) and not self._gives_up():
            self._part = abs(vehicle.position - start) / max(abs(stop - start), 1.0)
            yield self._driving(self._control.lever(step, self._on_sight(stop), direction))
        yield from self._wait(0.0)

    def _hold_lever(self, step: Step) -> Script:
        self._direction = step.direction or self._direction
        for _ in self._cycles(step.seconds):
            acknowledge, responsible = step.acknowledge and self._presses(), step.staff_responsible and self._selects()
            yield Controls(Cab(step.direction, step.lever, acknowledge, step.standby, staff_responsible=responsible))

    def _wait(self, seconds: float) -> Script:
        deadline = self._t + _LONGEST_STOP
        while self._vehicle.speed and self._t < deadline:
            yield self._controls(-1.0)
        for _ in self._cycles(seconds):
            yield self._controls(HOLD)

    def _follow_advice(self, step: Step) -> Script:
        adviser, vehicle, (first, *_, last) = self._adviser, self._vehicle, self._prepared.track.stops
        self._direction = 1
        while adviser and not adviser.finished:
            advice, self._part = self._advice, (vehicle.position - first) / (last - first)
            if advice.action is Action.WAIT:
                self._moved = self._t
            if self._gives_up():
                return
            if advice.action is Action.NONE or any(start <= self._t < end for start, end in step.ignore):
                self._lever = self._control.lever(step, self._on_sight(self._next_stop()), 1)
                yield self._driving(adviser.command(self._lever))
                continue
            self._lever = advice.lever
            lever = adviser.command(self._lever)
            if lever < 0:  # the advice's lever ends at the train's service brake, and this one at the electric brake
                full = self._prepared.train.full_brake(self._prepared.track, abs(vehicle.speed))
                lever = self._control.for_braking_force(-lever * full)
            yield self._controls(lever)

    def _park(self, step: Step) -> Script:
        yield from self._wait(_LAST_WAIT)
        yield from self._hold_until(lambda cycle: all(each.may_power_off for each in cycle.boards.values()), True)
        dead = Controls(Cab(0, standby=True), powered=False)
        for _ in self._cycles(max(step.seconds / 2, self._dt)):
            yield dead
        if step.tow:
            count = math.ceil(math.sqrt(abs(step.tow) / step.tow_acceleration) / self._dt)
            pull = step.tow / (count * self._dt) ** 2
            yield from (dead._replace(tow=sign * pull) for sign in (1, -1) for _ in range(count))
        for _ in self._cycles(step.seconds / 2):
            yield dead
        yield from self._prepare()

    def _hold_until(self, condition: Callable[[Cycle], bool], shut_down: bool = False) -> Script:
        deadline = self._t + _LONGEST_WAIT
        while self._t < deadline and not (self._cycle and condition(self._cycle)):
            yield Controls(Cab(self._direction, HOLD, shut_down=shut_down))

    def _cycles(self, seconds: float) -> Iterator[None]:
        count = round(seconds / self._dt)
        for number in range(count):
            self._part = max(self._part, number / count) if self._t > PREPARATION else 0.0
            yield

    def _controls(self, lever: float) -> Controls:
        return Controls(Cab(self._direction, lever, self._presses()))

    def _driving(self, lever: float) -> Controls:
        """A driver who wants to move, with no authority or no position for it, takes the responsibility."""
        vote = self._cycle and self._cycle.vote
        is_needed = self._signaller.authority is None or not (vote and vote.position)
        return Controls(Cab(self._direction, lever, self._presses(), staff_responsible=is_needed and self._selects()))

    def _on_sight(self, stop: float) -> float:
        """In staff responsible it is for the driver to stop at the signal."""
        authority = self._signaller.authority
        if self._mode is Mode.STAFF_RESPONSIBLE and authority and self._direction > 0:
            return min(stop, authority.end - _ARRIVED)
        return stop

    def _selects(self) -> bool:
        return self._mode is Mode.STANDBY and self._presses()

    def _presses(self) -> bool:
        """A button is pressed again and again, while the boards hold the train at rest."""
        brakes = self._cycle and self._cycle.brakes
        return (
            bool(brakes and (brakes.emergency or brakes.service))
            and not self._vehicle.speed
            and self._t / _PRESSING_PERIOD % 1 < 0.5
        )

    def _next_stop(self) -> float:
        stops = self._prepared.track.stops
        return next((stop for stop in stops if stop > self._vehicle.position + _ARRIVED), stops[-1])

    def _gives_up(self) -> bool:
        if self._direction * self._vehicle.speed > 0 or self._signaller.is_about_to_grant(self._vehicle.position):
            self._moved = self._t
        if self._t - self._moved <= _GIVE_UP_AFTER:
            return False
        self.abandoned.append(int(self._done) + 1)
        return True
