"""The vital state machines, each set up for the `explorer`. The steps run the real code."""

from collections.abc import Iterator

from safety_case.exploration.explorer import Exploration, explore
from safety_case.exploration.probation import probation_machine
from safety_case.exploration.stagger import stagger_machine
from safety_case.exploration.trust import trust_machine
from safety_case.exploration.voter import FEW_CLASSES, voter_machine


def explorations(quick: bool) -> Iterator[Exploration]:
    yield explore(trust_machine())
    yield explore(stagger_machine())
    yield explore(voter_machine(1, FEW_CLASSES) if quick else voter_machine(2))
    yield explore(probation_machine())
