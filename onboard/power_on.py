"""The test at power-on: the configuration's checksum, known answers of filter and voter, and the brake output."""

import math

from hw_adapters.config_hash import configuration_hash, matches
from models.brakes import BrakeCommand
from models.config import Config
from models.events import EventLog
from onboard.known_answers import wrong_answers


class PowerOnTest:
    """A board that has failed keeps its relays open until it is started again, so the other two decide alone."""

    def __init__(self, name: str, config: Config, events: EventLog) -> None:
        self._events, self._relay_time = events, config.self_test.relay_time
        expected, found = config.self_test.checksum.strip().lower(), configuration_hash(config)
        failures = ["checksum"] if expected and not matches(config, expected) else []
        failures += wrong_answers(config.for_channel(name).imu)
        self.failed = bool(failures)
        result = "failed" if failures else "passed"
        events.add(
            "power_on_test", result=result, failures=failures, checksum=found, expected_checksum=expected or None
        )
        self._closed = False  # as last commanded
        self._followed: set[bool] = set()  # the positions in which the relay has been seen to obey
        self._wrong_since = math.inf
        self._verdict = ""

    def step(self, now: float, relay_closed: bool | None, brakes: BrakeCommand) -> BrakeCommand:
        """A relay with a read-back may close only once it has been seen open: a welded one could never brake."""
        untested = False
        if relay_closed is not None:
            self._watch_relay(now, relay_closed)
            untested = False not in self._followed
        if self.failed or untested:
            brakes = brakes._replace(emergency=True, spring=True, traction_cut=True)
        if self._closed == brakes.emergency:
            self._closed, self._wrong_since = not brakes.emergency, math.inf
        return brakes

    def _watch_relay(self, now: float, closed: bool) -> None:
        if closed == self._closed:
            self._wrong_since = math.inf
            self._followed.add(closed)
            if closed:
                self._report("passed")
            return
        self._wrong_since = min(self._wrong_since, now)
        if now - self._wrong_since >= self._relay_time:
            # One that stays open errs towards braking, and may just have lost its supply.
            self.failed |= closed
            self._report("does_not_open" if closed else "does_not_close")

    def _report(self, verdict: str) -> None:
        if verdict != self._verdict:
            self._verdict = verdict
            self._events.add("brake_output", result=verdict, relay_time=self._relay_time)
