"""The events of a run, for the report's table: once each, however many boards saw it, and no more than a page holds."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from operator import attrgetter
from typing import NamedTuple

from testbed.world import Cycle

KEPT_AT_EACH_END = 40  # of each kind
MAX_DETAIL_CHARACTERS = 240

_EVENTS_OF = attrgetter("events")


class Entry(NamedTuple):
    number: int
    t: float
    boards: str
    kind: str
    details: str


class Events:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._earliest: list[Entry] = []
        self._latest: defaultdict[str, deque[Entry]] = defaultdict(lambda: deque(maxlen=KEPT_AT_EACH_END))

    def add(self, cycle: Cycle) -> None:
        if cycle.tick.notices or cycle.injected or any(map(_EVENTS_OF, cycle.boards.values())):
            self._list(cycle)

    def _list(self, cycle: Cycle) -> None:
        seen = {(kind, spell(details)): "" for _, kind, details in (*cycle.tick.notices, *cycle.injected)}
        for name, output in cycle.boards.items():
            for event in output.events:
                if event not in cycle.tick.notices:
                    key = event.kind, spell(event.details)
                    seen[key] = seen.get(key, "").removesuffix(name) + name
        for (kind, details), boards in seen.items():
            self.counts[kind] += 1
            kept = self._earliest if self.counts[kind] <= KEPT_AT_EACH_END else self._latest[kind]
            kept.append(Entry(self.counts.total(), cycle.tick.t, boards, kind, details))

    @property
    def entries(self) -> list[Entry]:
        return sorted([*self._earliest, *(entry for kept in self._latest.values() for entry in kept)])


def spell(details: Mapping[str, object]) -> str:
    """Tables within the details are left to the journals."""
    plain = {name: value for name, value in details.items() if not isinstance(value, Mapping) and not _is_empty(value)}
    text = ", ".join(f"{name.replace('_', ' ')}: {spell_value(value)}" for name, value in plain.items())
    return text if len(text) <= MAX_DETAIL_CHARACTERS else text[:MAX_DETAIL_CHARACTERS] + "…"


def _is_empty(value: object) -> bool:
    return value is None or (isinstance(value, str | list | tuple) and not value)


def spell_value(value: object) -> str:
    if isinstance(value, Mapping):
        return spell(value) or "none"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spell_value, value))}]" if value else "none"
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    if isinstance(value, float):
        return f"{value:.1f}" if 100 <= abs(value) < 1e12 else f"{value:z.4g}"
    return str(value)
