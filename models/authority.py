"""A movement authority, as the track side sends it."""

from typing import NamedTuple


class Authority(NamedTuple):
    """Permission to run towards rising locations. Locations are metres on the line, of the train's front."""

    identity: int
    end: float  # end of authority
    danger_point: float  # the supervised location, at or beyond the end
    limits: tuple[tuple[float, float], ...]  # (from location, m/s), rising
    gradients: tuple[tuple[float, float], ...]  # (from location, rise over run), rising
    release_speed: float | None = None  # None: worked out from the room between the end and the danger point
    source: str = "radio"  # or "balise", "virtual balise"
