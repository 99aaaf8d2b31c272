"""Has the train moved while it was switched off?

Shutdown: stop, store the position, see each switch latch, centre the pendulum, store the switches, power off.
Start-up: compare the switches with the stored ones, see each latch again, and trust the position if the vote agrees.

Two rules keep an old position from ever meeting a freshly centred pendulum. The record is withdrawn at start-up, and
is not used until the store confirms that. And the pendulum is not centred until the store confirms an unarmed record.
"""

from enum import StrEnum
from typing import NamedTuple

from models.cold_movement import CENTRED, Coil, ColdMovement, DetectorReading, Parked
from models.config.cold_movement import ColdMovementDetection
from models.events import EventLog
from models.interval import Interval
from models.results import Vote
from models.samples import Inputs


class Located(NamedTuple):
    position: Interval
    orientation: int


class _Phase(StrEnum):
    COMPARING = "comparing"
    RETESTING = "retesting"
    WITHDRAWING = "withdrawing"
    VOTING = "voting"
    RUNNING = "running"
    STORING_POSITION = "storing_position"
    ARMING = "arming"
    STORING_SWITCHES = "storing_switches"
    PARKED = "parked"


# Python is slow to look up a member of an enum, and these are needed in every cycle.
_RUNNING, _PARKED, _COIL_OFF = _Phase.RUNNING, _Phase.PARKED, Coil.OFF


class _Pulse(NamedTuple):
    coil: Coil
    duration: float
    expected: DetectorReading  # at the end of the pulse
    failure: str


class ColdMovementCheck:
    """After each step, `parked` is what the store must hold and `coil` is what the detector must be driven with."""

    def __init__(self, settings: ColdMovementDetection, events: EventLog, stored: Parked | None) -> None:
        self.result: ColdMovement | None = None
        self.parked: Parked | None = None
        self._settings, self._events, self._stored = settings, events, stored
        self._phase = _Phase.COMPARING if stored else _Phase.RUNNING
        self._since: float | None = None
        self._voted: ColdMovement | None = None
        self._switches: DetectorReading | None = None
        self._compared: DetectorReading | None = None  # the switches as the night left them
        self._pulses: tuple[_Pulse, ...] = ()
        self._switch_test = (
            _Pulse(Coil.TEST_FORWARD, settings.test_pulse, DetectorReading(True, False), "switch_test_failed"),
            _Pulse(Coil.TEST_BACKWARD, settings.test_pulse, DetectorReading(False, True), "switch_test_failed"),
        )
        self._centring = (
            _Pulse(Coil.CENTRE, settings.centring_pulse, CENTRED, "not_centred"),
            _Pulse(Coil.OFF, settings.settling_time, CENTRED, "not_centred"),
        )

    @property
    def coil(self) -> Coil:
        return self._pulses[0].coil if self._pulses else _COIL_OFF

    @property
    def may_power_off(self) -> bool:
        return self._phase is _PARKED

    def step(self, now: float, inputs: Inputs, vote: Vote, *, orientation: int, saved: bool) -> Located | None:
        """Returns the parked position once, if it is valid. `saved` says that the last step's `parked` is on disk."""
        self._switches = inputs.detector
        if vote.cold_movement not in (None, self._voted):
            self._voted = vote.cold_movement
            self._events.add("cold_movement_vote", result=self._voted, own=self.result, votes_needed=2)
        if self._stored and self._phase is _Phase.VOTING:
            return self._await_vote(now, self._stored, vote)
        if self._stored:
            self._start_up(now, self._stored, vote.standstill, saved)
        elif self.result is None and self._switches is not None:
            self._conclude(now, ColdMovement.NOT_AVAILABLE, "no_record")
        elif vote.standstill and inputs.cab is not None and inputs.cab.shut_down:
            self._shut_down(now, Parked(vote.position if orientation else None, orientation), saved)
        elif self._phase is not _RUNNING:
            self._end_parking(now, _Phase.RUNNING, "cancelled", None)
        return None

    def _start_up(self, now: float, stored: Parked, standstill: bool, saved: bool) -> None:
        if self._phase is _Phase.COMPARING:
            self._compare(now, stored, standstill)
        elif not standstill:  # under test the pendulum is blind, so odometry keeps watch
            self._conclude(now, ColdMovement.NOT_AVAILABLE, "no_standstill")
        elif self._phase is _Phase.RETESTING:
            if failure := self._pulse(now):
                self._conclude(now, ColdMovement.NOT_AVAILABLE, failure)
            elif not self._pulses:
                self._enter(now, _Phase.WITHDRAWING)
        elif saved:
            self._conclude(now, ColdMovement.NOT_MOVED, "switches_unchanged")
        elif self._waited(now, self._settings.timeout):
            self._conclude(now, ColdMovement.NOT_AVAILABLE, "store_failed")

    def _await_vote(self, now: float, stored: Parked, vote: Vote) -> Located | None:
        """`not_available` is no reason to give up yet: it also stands for two boards at odds and a third to come."""
        confirmed = vote.standstill and vote.cold_movement is ColdMovement.NOT_MOVED
        refuted = not vote.standstill or vote.cold_movement is ColdMovement.MOVED
        if not (confirmed or refuted or self._waited(now, self._settings.timeout)):
            return None
        position = stored.position if confirmed else None
        self._report("parked_position", stored, outcome="restored" if position else "discarded")
        self._stored = None
        self._enter(now, _Phase.RUNNING)
        return position and Located(position.widened(self._settings.tolerance), stored.orientation)

    def _compare(self, now: float, stored: Parked, standstill: bool) -> None:
        switches = self._compared = self._switches
        if stored.switches != CENTRED:
            self._conclude(now, ColdMovement.NOT_AVAILABLE, "not_armed")
        elif switches is not None and all(switches):
            self._conclude(now, ColdMovement.NOT_AVAILABLE, "both_switches_latched")
        elif switches is not None and switches != stored.switches:
            self._conclude(now, ColdMovement.MOVED, "switch_latched")
        elif switches is not None and standstill:
            self._enter(now, _Phase.RETESTING, self._switch_test)
        elif self._waited(now, self._settings.timeout):
            self._conclude(now, ColdMovement.NOT_AVAILABLE, "no_detector" if switches is None else "no_standstill")

    def _shut_down(self, now: float, here: Parked, saved: bool) -> None:
        if self._phase is _Phase.RUNNING:
            self._begin_parking(now, here)
        elif self._phase is _Phase.ARMING:
            self._arm(now, here)
        elif self._phase is _Phase.PARKED:
            return
        elif saved and self._phase is _Phase.STORING_POSITION:
            self._enter(now, _Phase.ARMING, self._switch_test + self._centring)
        elif saved:
            self._end_parking(now, _Phase.PARKED, "armed", self.parked)
        elif self._waited(now, self._settings.timeout):
            self._end_parking(now, _Phase.PARKED, "store_failed", None)

    def _begin_parking(self, now: float, here: Parked) -> None:
        if self._switches is None:
            self._end_parking(now, _Phase.PARKED, "no_detector", None)
        else:
            self.parked = here
            self._enter(now, _Phase.STORING_POSITION)

    def _arm(self, now: float, here: Parked) -> None:
        if failure := self._pulse(now):
            self._end_parking(now, _Phase.PARKED, failure, self.parked)
        elif not self._pulses:
            self.parked = here._replace(switches=self._switches)
            self._enter(now, _Phase.STORING_SWITCHES)

    def _pulse(self, now: float) -> str | None:
        """Works through the pulses. Returns the failure of one that ends with the wrong switches."""
        pulse = self._pulses[0]
        if not self._waited(now, pulse.duration):
            return None
        if self._switches != pulse.expected:
            return "no_detector" if self._switches is None else pulse.failure
        self._enter(now, self._phase, self._pulses[1:])
        return None

    def _waited(self, now: float, duration: float) -> bool:
        if self._since is None:
            self._since = now
        return now - self._since >= duration

    def _enter(self, now: float, phase: _Phase, pulses: tuple[_Pulse, ...] = ()) -> None:
        self._phase, self._since, self._pulses = phase, now, pulses

    def _conclude(self, now: float, result: ColdMovement, reason: str) -> None:
        compared = self._compared and self._compared._asdict()
        self._report("cold_movement", self._stored, result=result.value, reason=reason, compared_switches=compared)
        self.result = result
        if result is not ColdMovement.NOT_MOVED:
            self._stored = None
        self._enter(now, _Phase.VOTING if self._stored else _Phase.RUNNING)

    def _end_parking(self, now: float, phase: _Phase, outcome: str, record: Parked | None) -> None:
        self._report("parking", record, outcome=outcome)
        self.parked = record
        self._enter(now, phase)

    def _report(self, kind: str, record: Parked | None, **verdict: object) -> None:
        self._events.add(
            kind,
            **verdict,
            phase=self._phase.value,
            switches=self._switches._asdict() if self._switches else None,
            stored_switches=record.switches._asdict() if record and record.switches else None,
            position=list(record.position) if record and record.position else None,
            orientation=record.orientation if record else None,
            tolerance=self._settings.tolerance,
            timeout=self._settings.timeout,
        )
