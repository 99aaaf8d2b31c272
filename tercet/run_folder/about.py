"""What a command knows about a run beyond its cycles."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from attrs import Factory, frozen


@frozen
class About:
    title: str
    description: str = ""
    facts: Mapping[str, object] = Factory(dict)  # JSON values, such as the seed
    warnings: Sequence[str] = ()
    common_causes: Sequence[str] = ()
    inputs: Sequence[Path] = ()  # the user's files, which are never removed
    attachments: Sequence[str] = ()  # further files that the command writes into the folder while the cycles run
    results: Callable[[], Mapping[str, object]] = dict  # further keys of the summary; `warnings` add to those above
