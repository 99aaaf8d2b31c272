"""Which faults a run gets. That follows from the seed and the run's number alone, so any run can be made by itself."""

import shlex
from functools import cached_property
from random import Random

from attrs import frozen

from safety_case.campaign.own_journey import STAND_IN, OwnJourney
from safety_case.scenarios.faults import common_cause
from testbed.faults import KINDS, Kind, find_kind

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
            return [common_cause(random, self._rota)]
        turn = blocks * self._block.count("r") + self._block[:at].count("r")
        return [self._rota[turn % len(self._rota)]]

    def is_common_cause(self, number: int) -> bool:
        return self._block[number % len(self._block)] == "c"
