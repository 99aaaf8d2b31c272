"""A channel's standing with a voter: a finite machine, counted in cycles."""

from typing import NamedTuple

MOST_DOUBLINGS = 3
CLEAN_TERMS_TO_FORGET = 12


class Standing(NamedTuple):
    owed: int = 0  # cycles of agreement still to serve before the channel counts
    offences: int = 0  # recent wrong results; each doubles the next probation, so a lasting fault cannot flap
    clean: int = 0  # cycles counted since the last of them

    def after_fault(self, term: int, wrong: bool) -> "Standing":
        """`wrong` is for a result that was contradicted, as against a missing one."""
        owed = max(self.owed, term << min(max(self.offences - bool(self.owed), 0), MOST_DOUBLINGS))
        return Standing(owed, min(self.offences + (wrong and not self.owed), MOST_DOUBLINGS + 1))

    def after_agreement(self, term: int) -> "Standing":
        if self.owed:
            return Standing(self.owed - 1, self.offences)
        if self.offences and self.clean < CLEAN_TERMS_TO_FORGET * term:
            return Standing(0, self.offences, self.clean + 1)
        return CLEAN


CLEAN = Standing()
