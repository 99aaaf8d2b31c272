"""The exclusions, the faults of protection and the brake interventions of a run, as the output stage saw them."""

from collections import Counter
from typing import Any

from models.brakes import RELEASED
from models.decision import Suspect
from models.results import Health, Reason, State
from models.supervision import Cause
from testbed.world import Cycle

MAX_LISTED = 200  # of each; the counts go on

_STARTING = State.STARTING
_BRAKES = ("service", "emergency")  # the spring brake alone is no intervention: it ends every ordinary stop


class Exclusions:
    def __init__(self) -> None:
        self._listed: list[dict[str, Any]] = []
        self._open: dict[str, dict[str, Any]] = {}
        self._counts: Counter[str] = Counter()

    def add(self, cycle: Cycle) -> None:
        excluded = cycle.vote.excluded
        if excluded.keys() == self._open.keys():
            return
        t = round(cycle.tick.t, 6)
        for name in self._open.keys() - excluded.keys():
            self._open.pop(name)["end_s"] = t
        for name in sorted(excluded.keys() - self._open.keys()):
            self._open[name] = {"channel": name, "reason": _reason(cycle, name), "start_s": t, "end_s": None}
            self._counts[name] += 1
            if len(self._listed) < MAX_LISTED:
                self._listed.append(self._open[name])

    def summary(self) -> dict[str, object]:
        return {
            "excluded": "".join(sorted(self._counts)),
            "exclusion_count": self._counts.total(),
            "exclusions": self._listed,
        }


def _reason(cycle: Cycle, name: str) -> str:
    """A channel that has declared itself faulty says why."""
    reason, output = cycle.vote.excluded[name], cycle.boards.get(name)
    if reason is Reason.UNHEALTHY and output and output.result.health is not Health.OK:
        return str(output.result.health)
    return str(reason)


class ProtectionFaults:
    """It takes two boards to name one, as it does to exclude a channel."""

    def __init__(self) -> None:
        self._listed: list[dict[str, Any]] = []
        self._open: dict[Suspect, dict[str, Any]] = {}

    def add(self, cycle: Cycle) -> None:
        voices = [suspect for output in cycle.boards.values() for suspect in output.suspects]
        if not (voices or self._open):
            return
        t = round(cycle.tick.t, 6)
        for suspect in self._open.keys() - voices:
            self._open.pop(suspect)["end_s"] = t
        for suspect in sorted({each for each in voices if voices.count(each) >= 2} - self._open.keys()):
            self._open[suspect] = {"board": suspect.board, "part": str(suspect.part), "start_s": t, "end_s": None}
            if len(self._listed) < MAX_LISTED:
                self._listed.append(self._open[suspect])

    def summary(self) -> dict[str, object]:
        return {"protection_faults": self._listed}


class Interventions:
    """The brakes that hold a train while its boards start are no intervention, unless the start ends in `safe`."""

    def __init__(self) -> None:
        self._listed: list[dict[str, object]] = []
        self._count = self._switches = self._level = 0
        self._spring = False
        self._before, self._was_starting = RELEASED, True

    def add(self, cycle: Cycle) -> None:
        brakes, state = cycle.brakes, cycle.vote.state
        before = RELEASED if self._was_starting and state is State.SAFE else self._before
        self._before, self._was_starting = brakes, state is _STARTING
        if brakes == before or self._was_starting:
            return
        self._switches += max(brakes.level - self._level, 0)
        self._level = max(brakes.level, self._level)
        self._spring = self._spring or (brakes.spring and not before.spring)
        if applied := [name for name in _BRAKES if getattr(brakes, name) and not getattr(before, name)]:
            self._count += 1
            if len(self._listed) < MAX_LISTED:
                self._listed.append(_intervention(cycle, applied[-1]))

    def summary(self) -> dict[str, object]:
        return {
            "intervention_count": self._count,
            "interventions": self._listed,
            "brake_level_switches": self._switches,
            "spring_brake_applied": self._spring,
        }


def _intervention(cycle: Cycle, brake: str) -> dict[str, object]:
    vote = cycle.vote
    return {
        "t_s": round(cycle.tick.t, 6),
        "brake": brake,
        "cause": _cause(cycle),
        "speed_mps": vote.speed and round(vote.speed.value, 4),
        "position_m": vote.position and round(vote.position.value, 4),
    }


def _cause(cycle: Cycle) -> str:
    if cycle.vote.state is State.SAFE:
        return Cause.NO_TRUSTED_SPEED.value
    causes = [str(output.supervision.cause) for output in cycle.boards.values() if output.supervision]
    return max(filter(None, causes), key=causes.count, default="")
