"""Which section of the timetable the train is in, and when it is due."""

from math import isfinite

from advisory.files.timetable import Stop, Timetable
from models.events import EventLog

AT_REST = 0.1  # m/s
_SHORTEST_DWELL = 20.0  # s, to which a late train's stop is cut


class Itinerary:
    def __init__(self, timetable: Timetable, stop_window: float, events: EventLog) -> None:
        self._stops, self._window, self._events = list(timetable), stop_window, events
        self._dwells = [min(stop.departure - stop.arrival, _SHORTEST_DWELL) for stop in timetable]
        self.leg = 0

    @property
    def finished(self) -> bool:
        return self.leg == len(self._stops) - 1

    @property
    def behind(self) -> Stop:
        return self._stops[self.leg]

    @property
    def ahead(self) -> Stop:
        return self._stops[self.leg + 1]

    def follow(self, now: float, location: float, speed: float) -> None:
        while not self.finished:
            stop = self.ahead
            window, short_by = min(self._window, (stop.location - self.behind.location) / 2), stop.location - location
            if speed < AT_REST and abs(short_by) <= window:
                departure = max(stop.departure, now + self._dwells[self.leg + 1])
                self._stops[self.leg + 1] = stop._replace(departure=departure)
                delay = round(now - stop.arrival, 2)
                self._events.add("arrived", stop=stop.name, delay=delay, position=location, short_by=round(short_by, 2))
            elif short_by < -window:
                self._events.add("stop_missed", stop=stop.name, position=location, speed=speed, window=window)
            else:
                return
            self.leg += 1

    def is_at_stop(self, location: float) -> bool:
        return abs(location - self.behind.location) <= self._window

    def is_on_run(self, location: float) -> bool:
        return self.is_at_stop(location) if self.finished else location >= self._stops[0].location - self._window

    def reschedule(self, later_by: float, name: str) -> None:
        """The train never leaves a stop before the timetable's time, so departures stay as they are."""
        ahead = range(self.leg + 1, len(self._stops))
        index = next((index for index in ahead if name in ("", self._stops[index].name)), None)
        if index is None or not isfinite(later_by):
            cause = "no such stop lies ahead" if index is None else "the time is not finite"
            self._events.add("arrival_change_refused", stop=name, cause=cause)
            return
        old = self._stops[index]
        self._stops[index] = old._replace(arrival=old.arrival + later_by)
        self._events.add("arrival_changed", stop=old.name, arrival=old.arrival + later_by, previous=old.arrival)
