"""Coasting advice beside deployed boards. It only listens to their status, so nothing vital can wait for it."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence

from advisory.advice import Advice
from advisory.cab import CabAdvice
from hw_adapters.link.status import BoardStatus, StatusListener
from models.events import Event
from models.results import State, Vote

FRESH_S = 0.5
DAY = 86_400.0
_STEP_S = 0.1
_SILENCE = Vote(State.SAFE, {})


def time_of_day(near: float) -> float:
    """Local time in seconds, on the day that puts it nearest to a time of the timetable."""
    now = time.time()
    seconds = now + time.localtime(now).tm_gmtoff
    return near + (seconds - near + DAY / 2) % DAY - DAY / 2


def advise(adviser: CabAdvice, now: float, statuses: Sequence[BoardStatus]) -> Advice:
    """It takes two boards. Of three, the middle position and the middle limit count; of two, the lower."""
    placed = sorted((s.vote.position.value, n) for n, s in enumerate(statuses) if s.vote.position and s.vote.speed)
    if len(placed) < 2:
        unplaced = [status.vote._replace(position=None) for status in statuses if status.vote.speed]
        return adviser.step(now, unplaced[0] if len(unplaced) >= 2 else _SILENCE, None, 0.0)
    middle = statuses[placed[(len(placed) - 1) // 2][1]]
    shown = sorted((status.supervision for status in statuses if status.supervision), key=lambda each: each.permitted)
    lever = middle.cab.lever if middle.cab else 0.0
    return adviser.step(now, middle.vote, shown[(len(shown) - 1) // 2] if shown else None, lever)


def follow(
    adviser: CabAdvice, addresses: Mapping[str, str], start: float, going_on: Callable[[], bool]
) -> Iterator[Event]:
    """The adviser's notices, until the last stop. `start` is the present time on the timetable's clock."""
    origin, heard = time.monotonic() - start, dict[str, tuple[float, BoardStatus]]()
    with StatusListener(addresses) as boards:
        while going_on() and not adviser.finished:
            time.sleep(_STEP_S)
            now = time.monotonic() - origin
            heard |= {name: (now, status) for name, status in boards.poll(0.0).items()}
            advise(adviser, now, [status for t, status in heard.values() if now - t <= FRESH_S])
            yield from adviser.notices(now)
