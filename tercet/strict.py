"""`--strict`, for every command that writes a run folder."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from tercet.console import CHECK_FAILED, say

Strict = Annotated[
    bool, typer.Option("--strict", help="Exit with 1 if the truth left the bounds, or there was another hazard.")
]


def failures(summary: Mapping[str, Any]) -> Iterator[str]:
    """In words. A truth that was never compared is no pass."""
    if truth := summary["truth"]:
        if not truth["compared_cycles"]:
            yield "no cycle had both a trusted speed and a truth to compare it with"
        for quantity in ("speed", "distance"):
            if misses := truth[f"{quantity}_misses"]:
                yield f"the true {quantity} was outside the bounds in {misses:,} of {truth['compared_cycles']:,} cycles"
    if summary["passed_danger_point"]:
        yield "the danger point was passed"
    for finding in summary.get("findings", ()):
        if finding["hazardous"]:
            yield f"{finding['checker']} at {finding['time']:.2f} s: {finding['message']}"


def enforce(summary: Mapping[str, Any], strict: bool) -> None:
    if strict and (found := list(failures(summary))):
        say("\n  ".join(["FAILED:", *found]))
        raise typer.Exit(CHECK_FAILED)
