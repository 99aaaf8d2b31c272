"""Names the board whose protection is faulty. The relays outvote it, so the fault would else wait for a second one."""

from collections.abc import Callable, Mapping

from models.config import Config
from models.decision import Decision, Part, Suspect
from models.events import EventLog

PERSISTENCE_S = 5.0  # longer than a restarted board takes to hear an authority and to go over to the others
_MARGIN_S = 2.0

_COMPARED: dict[Part, Callable[[Decision], object]] = {
    Part.DESK: lambda decision: decision.state.desk,
    Part.AUTHORITY: lambda decision: decision.state.authority,
    Part.MODE: lambda decision: decision.state.mode,
    # A warning, and with it the traction cut-off, may rightly last on one board alone.
    Part.BRAKE_ORDER: lambda decision: decision.brakes._replace(traction_cut=False),
}


class CrossCheck:
    def __init__(self, name: str, config: Config, events: EventLog) -> None:
        self._name, self._probation_s = name, config.odometry.probation + _MARGIN_S
        self._events, self._max_rate = events, config.vehicle.max_rate
        self._skew_s = config.link.max_age(config.odometry.cycle) + config.odometry.cycle
        self._evidence_s: dict[Suspect, float] = {}
        self.signs: set[Suspect] = set()  # in this cycle
        self.suspects: tuple[Suspect, ...] = ()

    def step(self, dt: float, decisions: Mapping[str, Decision]) -> None:
        """Evidence drains rather than vanishes, so a fault that flickers is named too. An absent board's stays."""
        self._probation_s -= dt
        if not self._evidence_s and _are_alike_and_sound([*decisions.values()]):  # as in most cycles
            self.signs.clear()
            return
        # A board rightly has no speed while the other two serve their probation with it, after they have restarted.
        if self._probation_s > 0 or not (self._name in decisions and decisions[self._name].speed):
            decisions = {name: decision for name, decision in decisions.items() if decision.speed}
        self.signs = self._signs(decisions)
        for suspect in sorted(self.signs.union(self._evidence_s)):
            change = dt if suspect in self.signs else -dt * (suspect.board in decisions)
            evidence_s = self._evidence_s[suspect] = min(self._evidence_s.get(suspect, 0.0) + change, PERSISTENCE_S)
            if evidence_s >= PERSISTENCE_S and suspect not in self.suspects:
                self.suspects += (suspect,)
                said = {name: _in_words(decision) for name, decision in decisions.items()}
                self._events.add("protection_fault", **suspect._asdict(), persistence_s=PERSISTENCE_S, decisions=said)
            elif evidence_s <= 0:
                del self._evidence_s[suspect]
                if suspect in self.suspects:
                    self.suspects = tuple(each for each in self.suspects if each != suspect)
                    self._events.add("protection_restored", **suspect._asdict())

    def _signs(self, decisions: Mapping[str, Decision]) -> set[Suspect]:
        """A board's own word counts against it. Of the others, one that agrees with none is the faulty one."""
        signs = {
            Suspect(name, part)
            for name, decision in decisions.items()
            for part in decision.state.failed + decision.state.silent
            if not all(part in each.state.silent for each in decisions.values())  # or it is no board's fault
        }
        sound = {name: each for name, each in decisions.items() if not any(sign.board == name for sign in signs)}
        for name, own in sound.items():
            others = [each for other, each in sound.items() if other != name]
            if others and own not in others:
                signs |= {Suspect(name, part) for part, of in _COMPARED.items() if of(own) not in map(of, others)}
                if not any(self._votes_agree(own, each) for each in others):
                    signs.add(Suspect(name, Part.VOTER))
        return signs

    def _votes_agree(self, first: Decision, second: Decision) -> bool:
        if not (first.speed and first.distance and second.speed and second.distance):
            return not (first.speed or second.speed)
        speed = first.speed.widened(self._max_rate * self._skew_s)
        run = speed.magnitude * self._skew_s
        if first.position and second.position and not first.position.widened(run).overlaps(second.position):
            return False
        return speed.overlaps(second.speed) and first.distance.widened(run).overlaps(second.distance)


def _are_alike_and_sound(decisions: list[Decision]) -> bool:
    return not decisions or (decisions.count(decisions[0]) == len(decisions) and not decisions[0].state.failed)


def _in_words(decision: Decision) -> dict[str, object]:
    """A faulty voter's numbers may be ones that JSON cannot hold."""
    return (
        decision.state._asdict() | decision.brakes._asdict() | {"speed": str(decision.speed and decision.speed.value)}
    )
