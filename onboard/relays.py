"""Compares each of a board's relays with its read-back. A closed relay releases a brake, or allows traction."""

import math
from enum import StrEnum

from models.brakes import RELAYS_OPEN, BrakeCommand
from models.config import Config
from models.decision import Part
from models.events import EventLog
from models.samples import Inputs


class Verdict(StrEnum):
    PASSED = "passed"
    DOES_NOT_OPEN = "does_not_open"  # it could never brake
    DOES_NOT_CLOSE = "does_not_close"  # it errs towards braking, and may just have lost its supply
    NOT_READ_BACK = "not_read_back"


class _Relay:
    def __init__(self, name: str, part: Part, command: str, read_back: str) -> None:
        self.name, self.part, self.command, self.read_back = name, part, command, read_back
        self.has_read_back = self.seen_open = self.closed = False  # `closed` is as last commanded
        self.wrong_since = math.inf
        self.verdict: Verdict | None = None


class RelayMonitor:
    def __init__(self, config: Config, events: EventLog) -> None:
        self._events, self._relay_time = events, config.self_test.relay_time
        self._relays = (
            _Relay("emergency", Part.EMERGENCY_RELAY, command="emergency", read_back="relay_closed"),
            _Relay("spring", Part.SPRING_RELAY, command="spring", read_back="spring_closed"),
            _Relay("service", Part.SERVICE_RELAY, command="service", read_back="service_closed"),
            _Relay("traction", Part.TRACTION_RELAY, command="traction_cut", read_back="traction_closed"),
        )
        self._has_read_backs = False
        self._commanded: BrakeCommand | None = None
        self.welded: tuple[Part, ...] = ()
        self.faulty: tuple[Part, ...] = ()  # in any way, at present

    def expect(self, config: Config) -> None:
        """The read-backs that a board's devices should give. One that is heard is expected from then on, too."""
        buses, gpio = config.devices.can.values(), config.devices.gpio
        wired = {quantity for bus in buses for quantity in bus.inputs}.union(gpio.inputs if gpio else ())
        for relay in self._relays:
            relay.has_read_back = relay.read_back in wired
        self._has_read_backs = any(relay.has_read_back for relay in self._relays)

    def step(self, now: float, inputs: Inputs, brakes: BrakeCommand, hold: bool) -> BrakeCommand:
        """All relays stay open while `hold` is set or one is welded, and until each has been read back as open."""
        if self._has_read_backs or inputs.relay_closed is not None or inputs.relays:
            hold = not self._read_back(now, inputs) or hold
        if hold or self.welded:
            brakes = RELAYS_OPEN._replace(level=brakes.level)
        if brakes != self._commanded:
            self._commanded = brakes
            for relay in self._relays:
                if relay.closed == getattr(brakes, relay.command):
                    relay.closed, relay.wrong_since = not relay.closed, math.inf
        return brakes

    def _read_back(self, now: float, inputs: Inputs) -> bool:
        """Returns whether each relay that has a read-back has been seen open."""
        others, all_seen_open = inputs.relays or {}, True
        for relay in self._relays:
            reading = inputs.relay_closed if relay.name == "emergency" else others.get(relay.name)
            if relay.has_read_back or reading is not None:
                relay.has_read_back = self._has_read_backs = True
                self._watch(now, relay, reading)
                all_seen_open = all_seen_open and relay.seen_open
        return all_seen_open

    def _watch(self, now: float, relay: _Relay, reading: bool | None) -> None:
        if reading == relay.closed:
            relay.wrong_since, relay.seen_open = math.inf, relay.seen_open or not reading
            if reading or relay.verdict is Verdict.NOT_READ_BACK:
                self._conclude(relay, Verdict.PASSED)
            return
        relay.wrong_since = min(relay.wrong_since, now)
        if now - relay.wrong_since >= self._relay_time:
            wrong = Verdict.DOES_NOT_OPEN if reading else Verdict.DOES_NOT_CLOSE
            self._conclude(relay, Verdict.NOT_READ_BACK if reading is None else wrong)

    def _conclude(self, relay: _Relay, verdict: Verdict) -> None:
        if relay.verdict not in (verdict, Verdict.DOES_NOT_OPEN):
            relay.verdict = verdict
            self._events.add("brake_output", relay=relay.name, result=verdict, relay_time=self._relay_time)
            self.welded = tuple(each.part for each in self._relays if each.verdict is Verdict.DOES_NOT_OPEN)
            self.faulty = tuple(each.part for each in self._relays if each.verdict not in (None, Verdict.PASSED))
