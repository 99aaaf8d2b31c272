"""The online adviser. It reads the voted position and speed and the permitted speed, and commands nothing vital."""

from collections.abc import Sequence
from math import inf, isfinite

from advisory.guides import Guide
from advisory.lever import steer
from models.advice import Action, Advice
from models.errors import InputError
from models.events import EventLog
from models.results import Vote
from models.supervision import Supervision
from models.timetable import Timetable

REGENERATIVE_LEVER = 0.5  # under this much brake, the force is limited to what the regenerative brake gives
_AT_REST = 0.1  # m/s
_NEUTRAL = 0.02  # of the lever's travel
_SHORTEST_DWELL = 20.0  # s, to which a late train's stop is cut
_NOTABLE_SPEED = 2.0  # m/s of change in the advised speed that is journaled


class Adviser:
    """One guide for each section of the timetable. `now` is on the timetable's clock."""

    def __init__(self, timetable: Timetable, guides: Sequence[Guide], events: EventLog) -> None:
        self._stops, self._guides, self._events = list(timetable), guides, events
        self._settings = guides[0].section.settings
        self._automatic = {
            Action.COAST: self._settings.automatic_coasting,
            Action.BRAKE: self._settings.automatic_braking,
        }
        self._leg = 0
        self._advice = self._journaled = Advice()
        self._speed = 0.0
        self._cap = _Cap(self._settings.speed_margin)
        self._prompted_at: float | None = None

    def step(self, now: float, vote: Vote, supervision: Supervision | None, lever: float) -> Advice:
        """`lever` is where the driver has it."""
        self._cap.update(now, supervision)
        advice = self._advise(now, vote)
        self._advice = advice._replace(
            prompt=(advice.action is Action.COAST and lever > _NEUTRAL)
            or (advice.action is Action.BRAKE and lever > -_NEUTRAL),
            automatic=self._automatic.get(advice.action, False),
        )
        self._journal_change()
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
            section = self._guides[self._leg].section
            regenerative = (
                section.train.regeneration.at(self._speed) / section.inertia / section.full_brake(self._speed)
            )
            # The friction brake is never held back while the braking curve needs it.
            lever = max(lever, min(-regenerative, advice.lever))
        return lever

    def automate(self, *, coasting: bool, braking: bool) -> None:
        """The driver's two switches."""
        self._automatic = {Action.COAST: coasting, Action.BRAKE: braking}
        self._advice = self._advice._replace(automatic=self._automatic.get(self._advice.action, False))
        self._events.add("advice_automatic", coasting=coasting, braking=braking)

    def reschedule(self, stop: str, arrival: float) -> None:
        """A new arrival time, as from the control centre. The train does not leave that stop before its old time."""
        index = next((i for i in range(self._leg + 1, len(self._stops)) if self._stops[i].name == stop), None)
        if index is None or not isfinite(arrival):
            raise InputError(f"cannot arrive at '{stop}' at {arrival}: it must be a stop ahead, and a finite time")
        old = self._stops[index]
        self._stops[index] = old._replace(arrival=arrival)
        self._events.add("arrival_changed", stop=stop, arrival=arrival, previous=old.arrival)

    def _advise(self, now: float, vote: Vote) -> Advice:
        if vote.speed is None or vote.position is None:
            return Advice(reason="no trusted speed" if vote.speed is None else "no position")
        if 2 * vote.position.half_width > self._settings.max_position_width:
            return Advice(reason="position too uncertain")
        location, speed = vote.position.value, max(vote.speed.value, 0.0)
        if vote.speed.value < -5 * _AT_REST or location < self._stops[0].location - self._settings.stop_window:
            return Advice(reason="off the planned run")
        self._speed = speed
        self._pass_stops(now, location, speed)
        behind = self._stops[self._leg]
        at_stop = abs(location - behind.location) <= self._settings.stop_window
        if self._leg == len(self._guides):
            return (
                Advice(Action.WAIT, lever=-1.0, stop=behind.name) if at_stop else Advice(reason="off the planned run")
            )
        if at_stop and now < behind.departure and speed < 10 * _AT_REST:
            return Advice(Action.WAIT, lever=-1.0, stop=behind.name)

        guide, ahead = self._guides[self._leg], self._stops[self._leg + 1]
        replans = guide.replans
        guide.update(location, speed, ahead.arrival - now)
        if guide.replans != replans:
            self._events.add("advice_replanned", stop=ahead.name, position=location, delay=guide.delay)
        advice = steer(guide, location, speed, self._advice.action, self._cap.speed, self._cap.rate)
        return advice._replace(stop=ahead.name, delay=guide.delay)

    def _pass_stops(self, now: float, location: float, speed: float) -> None:
        while self._leg < len(self._guides):
            behind, ahead = self._stops[self._leg : self._leg + 2]
            window = min(self._settings.stop_window, (ahead.location - behind.location) / 2)
            if speed < _AT_REST and abs(location - ahead.location) <= window:
                dwell = min(max(ahead.departure - ahead.arrival, 0.0) or _SHORTEST_DWELL, _SHORTEST_DWELL)
                self._stops[self._leg + 1] = ahead._replace(departure=max(ahead.departure, now + dwell))
                self._events.add("arrived", stop=ahead.name, delay=now - ahead.arrival, position=location)
            elif location <= ahead.location + window:
                return
            self._leg += 1

    def _journal_change(self) -> None:
        new, old = self._advice, self._journaled
        same = (new.action, new.automatic, new.stop, new.reason) == (old.action, old.automatic, old.stop, old.reason)
        if not same or abs(new.speed - old.speed) > _NOTABLE_SPEED:
            self._journaled = new
            self._events.add("advice", **(new._asdict() | {"action": new.action.value}))

    def _journal_if_ignored(self, now: float, vote: Vote, lever: float) -> None:
        """Once for each prompt. Braking counts from when the lever is due, not from the warning ahead of it."""
        advice = self._advice
        due = advice.action is Action.COAST or advice.lever < -_NEUTRAL
        if not advice.prompt or not due or advice.automatic or vote.position is None:
            self._prompted_at = None
        elif self._prompted_at is None:
            self._prompted_at = now
        elif (waited := now - self._prompted_at) >= self._settings.follow_within:
            self._prompted_at = inf
            self._events.add(
                "advice_not_followed",
                action=advice.action.value,
                seconds=waited,
                lever=lever,
                speed=self._speed,
                position=vote.position.value,
            )


class _Cap:
    """A speed a margin under the permitted one, and how fast it is falling."""

    _SMOOTHING = 0.4  # s
    _STEEPEST = -1.5  # m/s2: anything steeper is a jump

    def __init__(self, margin: float) -> None:
        self._margin = margin
        self._then = -inf
        self.speed, self.rate = inf, 0.0

    def update(self, now: float, supervision: Supervision | None) -> None:
        permitted = max(supervision.permitted, 0.0) if supervision else inf
        speed, elapsed = max(permitted - self._margin, permitted / 2), now - self._then
        if isfinite(speed) and isfinite(self.speed) and elapsed > 0:
            rate = min(max((speed - self.speed) / elapsed, self._STEEPEST), 0.0)
            self.rate += (rate - self.rate) * min(elapsed / self._SMOOTHING, 1.0)
        self.speed, self._then = speed, now
