"""Coasting advice in a run. It hears the vote, and reaches journals, report and monitor as notices from the cab."""

from collections import Counter, deque
from collections.abc import Sequence

from advisory.advice import Action, Advice
from advisory.adviser import Adviser
from advisory.files.timetable import Timetable
from advisory.journey import guides_for, running_times, sections_between, timetable_with_reserve
from advisory.planning.section import CannotRun
from advisory.settings import AdviceChange, Advising
from advisory.train import Train
from models.errors import InputError
from models.events import Event, EventLog
from models.results import Vote
from models.supervision import Supervision
from models.track import Track


class CabAdvice:
    """The adviser in a simulated cab. It makes a scenario's changes on the way, and sums up the run."""

    def __init__(self, adviser: Adviser, events: EventLog, changes: Sequence[AdviceChange]) -> None:
        self._adviser, self._events = adviser, events
        self._changes = deque(sorted(changes, key=lambda change: change.at))
        self._notices: tuple[Event, ...] = ()
        self._arrivals: list[dict[str, object]] = []
        self._counts = Counter[str]()
        self._withheld = 0.0
        self._withheld_at: float | None = None

    def step(self, now: float, vote: Vote, supervision: Supervision | None, lever: float) -> Advice:
        while self._changes and self._changes[0].at <= now:
            self._make(self._changes.popleft())
        advice = self._adviser.step(now, vote, supervision, lever)
        if self._withheld_at is not None:
            self._withheld += now - self._withheld_at
        self._withheld_at = now if advice.action is Action.NONE else None
        for event in self._events.drain(now):
            self._note(event)
        return advice

    def command(self, lever: float) -> float:
        return self._adviser.command(lever)

    def notices(self, now: float) -> tuple[Event, ...]:
        notices, self._notices = self._notices, ()
        return tuple(notice._replace(t=now) for notice in notices)

    @property
    def finished(self) -> bool:
        return self._adviser.finished and not self._notices

    def summary(self) -> dict[str, object]:
        return {
            "arrivals": self._arrivals,
            "stops_missed": self._counts["stop_missed"],
            "replans": self._counts["advice_replanned"],
            "not_followed": self._counts["advice_not_followed"],
            "withheld_s": round(self._withheld, 2),
        }

    def _make(self, change: AdviceChange) -> None:
        if change.later_by:
            self._adviser.reschedule(change.later_by, change.stop)
        if change.automatic_coasting is not None:
            self._adviser.automate(Action.COAST, change.automatic_coasting)
        if change.automatic_braking is not None:
            self._adviser.automate(Action.BRAKE, change.automatic_braking)

    def _note(self, event: Event) -> None:
        self._notices += (event,)
        self._counts[event.kind] += 1
        if event.kind == "arrived":
            details = event.details
            self._arrivals.append(
                {"stop": details["stop"], "delay_s": details["delay"], "short_by_m": details["short_by"]}
            )


def cab_advice(
    track: Track,
    train: Train,
    settings: Advising,
    timetable: Timetable | None = None,
    *,
    departure: float = 0.0,
    stops: Sequence[float] | None = None,
    source: str = "the scenario",
) -> CabAdvice:
    """Plans a run that leaves at `departure` on the run's clock. Without a timetable it calls at `stops`."""
    locations = [stop.location for stop in timetable] if timetable else stops or track.stops
    try:
        sections = sections_between(track, train, settings, locations)
    except CannotRun as error:
        raise InputError(f"{source}: no advice is possible: {error}") from None
    timetable = timetable or timetable_with_reserve(sections, settings.reserve)
    names = [stop.name for stop in timetable[1:]]
    for change in settings.change:
        if change.stop and change.stop not in names:
            raise InputError(f"{source}: advice.change.stop is '{change.stop}', but the stops are {', '.join(names)}")
    shift = departure - timetable[0].departure
    shifted = tuple(stop._replace(arrival=stop.arrival + shift, departure=stop.departure + shift) for stop in timetable)
    events = EventLog()
    return CabAdvice(Adviser(shifted, guides_for(sections, running_times(shifted)), events), events, settings.change)
