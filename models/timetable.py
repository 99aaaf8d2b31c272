"""Where a train stops, and when."""

from typing import NamedTuple


class Stop(NamedTuple):
    """Times are seconds on the timetable's own clock. The first and last stops have one time for both."""

    name: str
    location: float
    arrival: float
    departure: float


Timetable = tuple[Stop, ...]


def name_of(location: float) -> str:
    """For a stop that has no name."""
    return f"km {location / 1e3:.3f}"
