"""Visits every state that a finite machine can reach, tries every input there, and checks what must hold."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from attrs import frozen

S = TypeVar("S", bound=Hashable)  # a state
G = TypeVar("G")  # what it is given

MOST_STATES = 1_000_000


class Step(NamedTuple, Generic[S]):
    """What came of one input in one state."""

    state: S
    holds: Mapping[str, bool]  # by invariant
    recovered: bool


@frozen
class Machine(Generic[S, G]):
    name: str
    scope: str  # which code runs, and what is left out
    starts: Sequence[S]
    inputs: Sequence[G]
    step: Callable[[S, G], Step[S]]
    invariants: Sequence[str]
    recovery: str  # from every state, `sound_input` over and over gives a `recovered` step within `patience` steps
    sound_input: G
    patience: Callable[[S], int]


@frozen
class Property:
    text: str
    counterexample: str | None  # the shortest sequence of inputs that breaks it


@frozen
class Exploration:
    name: str
    scope: str
    states: int
    transitions: int
    properties: tuple[Property, ...]

    @property
    def holds(self) -> bool:
        return all(each.counterexample is None for each in self.properties)


def explore(machine: Machine[S, G]) -> Exploration:
    """Breadth first, so that each counterexample is a shortest one."""
    came_from: dict[S, tuple[S, G] | None] = dict.fromkeys(machine.starts)
    found: dict[str, str | None] = dict.fromkeys((*machine.invariants, machine.recovery))
    sound_steps: dict[S, Step[S]] = {}
    queue = list(came_from)
    for state in queue:
        for given in machine.inputs:
            step = machine.step(state, given)
            for invariant in machine.invariants:
                if not (step.holds[invariant] or found[invariant]):
                    found[invariant] = _path(came_from, state, given)
            if given is machine.sound_input:
                sound_steps[state] = step
            if step.state not in came_from:
                came_from[step.state] = state, given
                queue.append(step.state)
        if len(queue) > MOST_STATES:
            raise RuntimeError(f"{machine.name} has over {MOST_STATES:,} states, and may not be finite")
    waits = _waits(sound_steps)
    if late := [state for state in queue if waits.get(state, math.inf) > machine.patience(state)]:
        found[machine.recovery] = f"{_path(came_from, late[0], machine.sound_input)}, and so on"
    properties = tuple(Property(*each) for each in found.items())
    return Exploration(machine.name, machine.scope, len(queue), len(queue) * len(machine.inputs), properties)


def _waits(sound_steps: dict[S, Step[S]]) -> dict[S, int]:
    """How many steps each state takes to recover. One that never does is left out."""
    before: dict[S, list[S]] = {}
    for state, step in sound_steps.items():
        before.setdefault(step.state, []).append(state)
    waits = {state: 1 for state, step in sound_steps.items() if step.recovered}
    queue = list(waits)
    for state in queue:
        for earlier in before.get(state, ()):
            if earlier not in waits:
                waits[earlier] = waits[state] + 1
                queue.append(earlier)
    return waits


def _path(came_from: dict[S, tuple[S, G] | None], state: S, last: G) -> str:
    inputs = [last]
    while link := came_from[state]:
        state, given = link
        inputs.append(given)
    return "; ".join(map(str, reversed(inputs)))
