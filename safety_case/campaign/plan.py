"""Which faults a run gets. That follows from the seed and the run's number alone, so any run can be made by itself."""

import shlex
from collections.abc import Sequence
from functools import cached_property
from random import Random

from attrs import frozen

from models.results import CHANNELS
from safety_case.campaign.own_journey import STAND_IN, OwnJourney
from testbed.fault import Fault
from testbed.faults import KINDS, Kind, find_kind
from testbed.faults.kind import Need, Scope, Timing

_QUICK_RUN_S, _QUICK_JOURNEY_S = 28.0, 36.0
_NEED_A_WHOLE_JOURNEY = (Need.BALISES, Need.BRAKING, Need.DISK, Need.INTERVENTION)
_JOURNEY_S = (45.0, 125.0)
_RECKLESS_EVERY = 7
_EARLIEST_S = 5.0
_PAIR_GAP_S = 10.0
_PASSING_S = (0.3, 25.0)

# What the runs of each block do: `r` takes the next kind in the rota, `p` is a pair, and `c` a common cause.
_FULL_BLOCK = "rrprrcrrpr"
_QUICK_BLOCK = "rrrprrrrrrrcrrrr"


@frozen(slots=False)
class Plan:
    seed: int = 0
    quick: bool = False
    kinds: tuple[str, ...] = ()  # empty for the whole catalogue
    checkers: tuple[str, ...] = ()  # a user's own, as "file.py:Class" or "module:Class"
    own: OwnJourney | None = None  # in place of drawn journeys
    left_out: tuple[str, ...] = ()  # kinds of the catalogue that can take no effect on that journey

    @cached_property
    def _rota(self) -> list[Kind]:
        kinds = [find_kind(name) for name in self.kinds or KINDS if name not in self.left_out]
        Random(f"{self.seed} rota").shuffle(kinds)
        return kinds

    @property
    def _block(self) -> str:
        return _QUICK_BLOCK if self.quick else _FULL_BLOCK

    @property
    def runs_to_cover(self) -> int:
        """The fewest runs that try every kind by itself."""
        blocks, left = divmod(len(self._rota) - 1, self._block.count("r"))
        return blocks * len(self._block) + [at for at, role in enumerate(self._block) if role == "r"][left] + 1

    @property
    def options(self) -> str:
        words = ["--seed", str(self.seed), *(["--quick"] if self.quick else [])]
        words += [word for name in self.kinds for word in ("--kind", name)]
        words += [word for name in self.checkers for word in ("--checker", name)]
        return shlex.join(words + (self.own.options if self.own else []))

    @property
    def notes(self) -> list[str]:
        notes = [STAND_IN] if self.own and self.own.log and not self.own.truth else []
        if self.left_out:
            notes.append(f"Left out, as they can take no effect on this journey: {', '.join(self.left_out)}.")
        return notes

    def command(self, number: int | str) -> str:
        return f"tercet campaign {self.options} --only {number} --out run-{number}"

    def kinds_of(self, number: int) -> list[Kind]:
        random = Random(f"{self.seed} {number} kinds")
        blocks, at = divmod(number, len(self._block))
        if self._block[at] == "p":
            return random.choices(self._rota, k=2)
        if self._block[at] == "c":
            on_boards = [kind for kind in self._rota if kind.scope is Scope.BOARDS]
            lies = [kind for kind in self._rota if kind.plausible]
            return [random.choice((lies if random.random() < 0.25 else on_boards) or on_boards or lies or self._rota)]
        turn = blocks * self._block.count("r") + self._block[:at].count("r")
        return [self._rota[turn % len(self._rota)]]

    def is_reckless(self, number: int) -> bool:
        """Whether the driver leaves all braking to supervision, which alone puts the danger point to the test.

        Not by choice on a rail that is worse than supervision assumes: there it promises nothing.
        """
        kinds = self.kinds_of(number)
        chosen = number % _RECKLESS_EVERY == _RECKLESS_EVERY // 2 and all(kind.group != "adhesion" for kind in kinds)
        return chosen or any(kind.needs is Need.INTERVENTION for kind in kinds)

    def lengths(self, number: int, random: Random) -> tuple[float, float]:
        """Seconds of the journey and of the run. A quick run is mostly just the start of a journey."""
        journey_s = float(round(random.triangular(*_JOURNEY_S, _JOURNEY_S[0])))
        if not self.quick:
            return journey_s, journey_s
        if any(kind.needs in _NEED_A_WHOLE_JOURNEY for kind in self.kinds_of(number)):
            return _QUICK_JOURNEY_S, _QUICK_JOURNEY_S
        return journey_s, _QUICK_RUN_S

    def faults(self, number: int, random: Random, run_s: float) -> tuple[Fault, ...]:
        """The second of a pair follows the first closely, and three times in four strikes another board."""
        role = self._block[number % len(self._block)]
        struck = random.choice((2, 3)) if role == "c" else 1
        boards = random.sample(CHANNELS, len(CHANNELS))
        start = random.uniform(min(_EARLIEST_S, 0.3 * run_s), 0.7 * run_s)
        faults = []
        for kind in self.kinds_of(number):
            own_sensor = kind.plausible and (role == "r" or (role == "p" and random.random() < 0.5))
            faults.append(_draw(kind, boards[0] if own_sensor else _target(kind, boards, struck), start, random))
            start += random.choice((0.0, random.uniform(0, min(_PAIR_GAP_S, 0.15 * run_s))))
            boards = boards if random.random() < 0.25 else [*boards[1:], boards[0]]
        return tuple(faults)


def _target(kind: Kind, boards: Sequence[str], struck: int) -> str:
    if kind.scope is Scope.BOARDS:
        return "".join(sorted(boards[:struck]))
    return "".join(boards[: {Scope.LINK: 2, Scope.PARTITION: 1}.get(kind.scope, 0)])


def _draw(kind: Kind, target: str, start: float, random: Random) -> Fault:
    parameters = {name: parameter.draw(random) for name, parameter in kind.parameters.items()}
    duration = None
    if kind.timing is Timing.INSTANT:
        duration = round(1 + parameters.get("downtime", 0.0), 2)
    elif kind.timing is Timing.PASSING or (kind.timing is Timing.ANY and random.random() < 0.5):
        duration = round(random.triangular(*_PASSING_S, _PASSING_S[0]), 1)
    return Fault(kind.name, target, round(start, 1), duration, parameters)
