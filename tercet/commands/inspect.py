"""`tercet inspect`"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from tercet.console import aligned, progress_bar, say, warn

_MOST_LISTED = 60
_HEADINGS = ("column", "feeds", "samples", "rate, Hz", "gap, s", "after t", "least", "mean", "greatest")
_FORMATS = {"channels": "", "samples": ",", "rate_hz": ".4g", "longest_gap_s": ".3f", "gap_after_s": ".2f"}
_FORMATS |= dict.fromkeys(("least", "mean", "greatest"), "z.5g")


def command(
    log: Annotated[Path, typer.Argument(help="A sensor log, in any format that Tercet reads.", show_default=False)],
    config: Annotated[Path | None, typer.Option(metavar="TOML", help="The configuration to read it with.")] = None,
) -> None:
    """Show how a log is understood, and point out likely mistakes.

    Exits with 2, and the same message, if replay would refuse the log.
    """
    from hw_adapters.files.toml import load_config
    from testbed.logs import Inspection, open_log

    settings = load_config(config)
    with progress_bar(f"Checking {log.name}"):
        inspection = Inspection(open_log(log, settings), settings)
    found = inspection.description()
    say(f"{log}: {found['rows']:,} rows over {found['duration_s']:.3f} s, from t = {found['start_s']:.3f}\n")
    say(_table(found["columns"]))
    say("\nValues are in SI units. The gap is the longest between two of a column's samples.")
    if found["ignored"]:
        more = len(found["ignored"]) - _MOST_LISTED
        say(f"Ignored columns: {', '.join(found['ignored'][:_MOST_LISTED])}{f' and {more} more' if more > 0 else ''}")
    for cause in inspection.common_causes:
        say(f"Common cause: {cause}")
    for warning in inspection.warnings:
        warn(warning)
    inspection.refuse_mistakes()
    say("\nThe log can be replayed.")


def _table(columns: Mapping[str, Mapping[str, Any]]) -> str:
    rows = (
        (name, *("-" if facts[key] is None else format(facts[key], form) for key, form in _FORMATS.items()))
        for name, facts in columns.items()
    )
    return aligned([_HEADINGS, *rows], left=1)
