"""Where, when and how hard a fault of a given kind strikes."""

from collections.abc import Sequence
from random import Random

from models.results import CHANNELS
from safety_case.scenarios.choices import Choices
from testbed.fault import Fault
from testbed.faults import Kind
from testbed.faults.kind import Scope, Timing

_FROM_POWER_ON = 0.12  # share of the faults that are there from the first cycle
_BEFORE_A_CHANGE, _LEAD_S = 0.5, (0.1, 2.0)
_EARLIEST_S = 5.0  # of the others
_LATEST = 0.85  # share of the run
_OWN = 0.3  # share of the faults of a part that may be a board's own or shared
_RESTARTS = 0.4  # share of the common causes
_PAIR_GAP_S = 15.0
_PASSING_S = (0.5, 40.0)


def common_cause(random: Random, kinds: Sequence[Kind]) -> Kind:
    """A kind that can strike several boards' own parts at once. That is often a restart."""
    own = [kind for kind in kinds if kind.scope in (Scope.BOARDS, Scope.EITHER)]
    restarts = [kind for kind in own if "downtime" in kind.parameters]
    return random.choice((restarts if random.random() < _RESTARTS else own) or own or kinds)


def draw_targets(choices: Choices, kinds: Sequence[Kind], common_cause: bool) -> list[str]:
    """The second of a pair mostly strikes another board. Most of the parts that can be shared are."""
    first, targets = int(choices.unit("fault.board") * len(CHANNELS)), []
    struck = choices.one_of("fault.boards", (2, 3)) if common_cause else 1
    for number, kind in enumerate(kinds):
        shift = first + (choices.one_of("fault.other_board", (0, 1, 1, 2)) if number else 0)
        boards = [CHANNELS[(shift + step) % len(CHANNELS)] for step in range(len(CHANNELS))]
        own = kind.scope is Scope.EITHER and (common_cause or choices.chance(f"fault.{number}.own", _OWN))
        if own or kind.scope is Scope.BOARDS:
            targets.append("".join(sorted(boards[:struck])))
        else:
            targets.append("".join(boards[: {Scope.LINK: 2, Scope.PARTITION: 1}.get(kind.scope, 0)]))
    return targets


def draw_faults(
    choices: Choices, kinds: Sequence[Kind], targets: Sequence[str], run_s: float, changes: Sequence[float] = ()
) -> tuple[Fault, ...]:
    """The first often comes just before one of the `changes`, which it may hide. The second follows it closely."""
    faults: list[Fault] = []
    earliest = min(_EARLIEST_S, 0.3 * run_s)
    for number, (kind, target) in enumerate(zip(kinds, targets, strict=True)):
        name = f"fault.{number}"
        if faults:
            start = faults[-1].start + max(choices.between(f"{name}.gap", -0.3, 1, 2), 0) * min(
                _PAIR_GAP_S, 0.15 * run_s
            )
        elif kind.timing is not Timing.INSTANT and choices.chance(f"{name}.from_power_on", _FROM_POWER_ON):
            start = 0.0
        elif changes and choices.chance(f"{name}.before_a_change", _BEFORE_A_CHANGE):
            start = max(choices.one_of(f"{name}.change", changes) - choices.between(f"{name}.lead", *_LEAD_S), 0.0)
        else:
            start = earliest + (_LATEST * run_s - earliest) * choices.unit(f"{name}.start") ** 1.5
        parameters = {key: each.draw(choices.stream(f"{name}.{key}")) for key, each in kind.parameters.items()}
        duration = None
        if kind.timing is Timing.INSTANT:
            duration = round(1 + parameters.get("downtime", 0.0), 2)
        elif kind.timing is Timing.PASSING or (kind.timing is Timing.ANY and choices.chance(f"{name}.passes", 0.35)):
            duration = round(choices.magnitude(f"{name}.duration", *_PASSING_S), 1)
        faults.append(Fault(kind.name, target, round(start, 1), duration, parameters))
    return tuple(faults)
