"""The stagger, the voter and its probation, each set up for `safety_case.exploration`. The steps run the real code."""

from collections.abc import Iterator

from safety_case.exploration import Exploration, explore
from tercet.evidence.machines.probation import probation_machine
from tercet.evidence.machines.stagger import stagger_machine
from tercet.evidence.machines.voter import FEW_CLASSES, voter_machine


def explorations(quick: bool) -> Iterator[Exploration]:
    yield explore(stagger_machine())
    yield explore(voter_machine(1, FEW_CLASSES) if quick else voter_machine(2))
    yield explore(probation_machine())
