"""The online adviser. It reads the voted position and speed and the permitted speed, and commands nothing vital."""

from collections.abc import Sequence
from math import inf, isfinite
from operator import attrgetter

from advisory.advice import Action, Advice
from advisory.files.timetable import Timetable
from advisory.guides import Guide
from advisory.itinerary import Itinerary
from advisory.lever import steer
from models.events import EventLog
from models.results import Vote
from models.supervision import Supervision

REGENERATIVE_LEVER = 0.5  # under this much brake, the force is limited to what the regenerative brake gives
_NEUTRAL = 0.02  # of the lever's travel
_PROMPT_ABOVE = {Action.COAST: _NEUTRAL, Action.BRAKE: -_NEUTRAL}
_WORDS = attrgetter("action", "prompt", "automatic", "stop", "reason")
_ROLLING_BACK, _UNDER_WAY = -0.5, 1.0  # m/s


class Adviser:
    """One guide for each section of the timetable. `now` is on the timetable's clock."""

    def __init__(self, timetable: Timetable, guides: Sequence[Guide], events: EventLog) -> None:
        self._guides, self._events = guides, events
        self._settings = settings = guides[0].section.settings
        self._itinerary = Itinerary(timetable, settings.stop_window, events)
        self._automatic = {Action.COAST: settings.automatic_coasting, Action.BRAKE: settings.automatic_braking}
        self._cap = _Cap(settings.speed_margin)
        self._advice = self._journaled = Advice()
        self._journaled_at = -inf
        self._prompted_at: float | None = None
        self._speed = 0.0

    @property
    def finished(self) -> bool:
        return self._itinerary.finished

    def step(self, now: float, vote: Vote, supervision: Supervision | None, lever: float) -> Advice:
        """`lever` is where the driver has it."""
        self._cap.update(now, supervision)
        self._advice = self._advise(now, vote, lever)
        self._journal_change(now)
        self._journal_if_ignored(now, vote, lever)
        return self._advice

    def command(self, lever: float) -> float:
        """The lever that reaches the train, after the automatic modes and the 50 % rule. It never adds traction."""
        advice = self._advice
        if advice.automatic:
            lever = min(lever, advice.lever)
        elif advice.action is Action.BRAKE and self._automatic[Action.COAST]:
            lever = min(lever, 0.0)
        if advice.action is Action.BRAKE and self._settings.braking == "regenerative" and lever > -REGENERATIVE_LEVER:
            section = self._guides[self._itinerary.leg].section
            regenerative = section.train.regeneration.at(self._speed) / section.inertia
            # The friction brake is never held back while the braking curve needs it.
            lever = max(lever, min(-regenerative / section.full_brake(self._speed), advice.lever))
        return lever

    def automate(self, action: Action, on: bool) -> None:
        """The driver's switch for automatic coasting, or the one for automatic braking."""
        self._automatic[action] = on
        self._advice = self._advice._replace(automatic=self._automatic.get(self._advice.action, False))
        coasting, braking = self._automatic[Action.COAST], self._automatic[Action.BRAKE]
        self._events.add("advice_automatic", coasting=coasting, braking=braking)

    def reschedule(self, later_by: float, stop: str = "") -> None:
        """A new arrival time, as from the control centre. By default it is for the next stop."""
        self._itinerary.reschedule(later_by, stop)

    def _advise(self, now: float, vote: Vote, lever: float) -> Advice:
        if vote.speed is None or vote.position is None:
            return Advice(reason="no trusted speed" if vote.speed is None else "no position")
        if 2 * vote.position.half_width > self._settings.max_position_width:
            return Advice(reason="position too uncertain")
        itinerary, location = self._itinerary, vote.position.value
        self._speed = speed = max(vote.speed.value, 0.0)
        itinerary.follow(now, location, abs(vote.speed.value))
        if vote.speed.value < _ROLLING_BACK or not itinerary.is_on_run(location):
            return Advice(reason="off the planned run")
        waiting = itinerary.is_at_stop(location) and now < itinerary.behind.departure and speed < _UNDER_WAY
        if waiting or itinerary.finished:
            return Advice(Action.WAIT, lever=-1.0, stop=itinerary.behind.name)

        guide, ahead = self._guides[itinerary.leg], itinerary.ahead
        replans = guide.replans
        guide.update(location, speed, ahead.arrival - now)
        if guide.replans != replans:
            self._events.add("advice_replanned", stop=ahead.name, position=location, delay=guide.delay)
        steering = steer(guide, location, speed, self._advice.action, self._cap.speed, self._cap.rate)
        action = steering[0]
        prompt = lever > _PROMPT_ABOVE.get(action, inf)
        return Advice(*steering, prompt, self._automatic.get(action, False), ahead.name, guide.delay)

    def _journal_change(self, now: float) -> None:
        """A new word at once, and a figure that has drifted at most once a second."""
        new, old = self._advice, self._journaled
        if _WORDS(new) != _WORDS(old) or (now >= self._journaled_at + 1 and _has_drifted(new, old)):
            self._journaled, self._journaled_at = new, now
            self._events.add("advice", **(new._asdict() | {"action": new.action.value}))

    def _journal_if_ignored(self, now: float, vote: Vote, lever: float) -> None:
        """Once for each prompt. Braking counts from when the lever is due, not from the warning ahead of it."""
        advice = self._advice
        due = advice.prompt and (advice.action is Action.COAST or advice.lever < -2 * _NEUTRAL)
        if not due or advice.automatic or vote.position is None:
            self._prompted_at = None
        elif self._prompted_at is None:
            self._prompted_at = now
        elif (waited := now - self._prompted_at) >= self._settings.follow_within:
            self._prompted_at = inf
            self._events.add(
                "advice_not_followed",
                action=advice.action.value,
                seconds=waited,
                limit=self._settings.follow_within,
                lever=lever,
                speed=self._speed,
                position=vote.position.value,
            )


def _has_drifted(new: Advice, old: Advice) -> bool:
    delay = (new.delay or 0.0) - (old.delay or 0.0)
    return abs(new.speed - old.speed) > 0.5 or abs(new.lever - old.lever) > 0.2 or abs(delay) > 5.0


class _Cap:
    """A speed a margin under the permitted one, and how fast it is falling."""

    _SMOOTHING = 1.0  # s
    _STEEPEST = 1.5  # m/s2: anything steeper is a jump

    def __init__(self, margin: float) -> None:
        self._margin = margin
        self._then = -inf
        self.speed, self._trend = inf, 0.0

    @property
    def rate(self) -> float:
        return min(self._trend, 0.0)

    def update(self, now: float, supervision: Supervision | None) -> None:
        permitted = max(supervision.permitted, 0.0) if supervision else inf
        speed, elapsed = max(permitted - self._margin, permitted / 2), now - self._then
        if not isfinite(speed - self.speed):
            self._trend = 0.0
        elif elapsed > 0:
            rate = min(max((speed - self.speed) / elapsed, -self._STEEPEST), self._STEEPEST)
            self._trend += (rate - self._trend) * min(elapsed / self._SMOOTHING, 1.0)
        self.speed, self._then = speed, now
