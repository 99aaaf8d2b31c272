"""The catalogue as text."""

from collections.abc import Collection
from itertools import groupby

from testbed.faults.kind import Kind, Need, Parameter, Scope

_TARGETS = {
    Scope.BOARDS: 'target = "b"  # the boards that it strikes',
    Scope.LINK: 'target = "ab"  # the two ends of the link',
    Scope.PARTITION: 'target = "b"  # the boards that are cut off',
    Scope.EITHER: '# target = "b"  # that board\'s own sensor; without a target, the one that all boards share',
    Scope.SHARED: "# no target: all boards share it",
}


def listing(kinds: Collection[Kind]) -> str:
    lines, width = [], max(len(kind.name) for kind in kinds)
    for group, members in groupby(kinds, lambda kind: kind.group):
        lines += [group, *(f"  {kind.name:<{width}}  {kind.summary}" for kind in members)]
    return "\n".join([*lines, "", "`tercet faults KIND` shows how to state one."])


def example(kind: Kind) -> str:
    """A table to paste into a scenario or a fault file, with the defaults."""
    needs = "" if kind.needs is Need.NOTHING else f" It needs {kind.needs}."
    lines = [f"# {kind.summary.removesuffix('.')}.{needs}", "[[fault]]", f'kind = "{kind.name}"', _TARGETS[kind.scope]]
    lines += ["start = 10  # s after the first cycle", "# duration = 5  # s; without it the fault lasts"]
    return "\n".join(lines + [_stated(name, parameter) for name, parameter in kind.parameters.items()])


def _stated(name: str, parameter: Parameter) -> str:
    notes = [parameter.meaning] if parameter.meaning else []
    if span := parameter.span:
        notes.append(f"a campaign draws {span[0]:g} to {span[1]:g}{', of either sign' if parameter.signed else ''}")
    return f"parameters.{name} = {parameter.default:g}" + (f"  # {'; '.join(notes)}" if notes else "")
