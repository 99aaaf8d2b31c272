"""`tercet inspect`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from hw_adapters.logs.census import Census


def command(
    log: Annotated[Path, typer.Argument(help="A sensor log: CSV, or .csv.gz.", show_default=False)],
    config: Annotated[Path | None, typer.Option(metavar="TOML", help="The configuration to read it with.")] = None,
) -> None:
    """Show how a log is understood, and point out likely mistakes.

    Exits with 2, and the same message, if replay would refuse the log.
    """
    from hw_adapters.files.toml import load_config
    from hw_adapters.logs import Inspection, open_log
    from tercet.console import say, warn

    settings = load_config(config)
    inspection = Inspection(open_log(log, settings), settings)
    census = inspection.census
    say(f"{log}: {census.rows.count:,} rows over {census.duration:.3f} s, from t = {census.start:.3f}\n")
    say(_table(census))
    if census.log.ignored:
        say(f"\nIgnored columns: {', '.join(census.log.ignored)}")
    for cause in inspection.common_causes:
        say(f"Common cause: {cause}")
    for warning in inspection.warnings:
        warn(warning)
    inspection.refuse_mistakes()
    say("\nThe log can be replayed.")


def _table(census: "Census") -> str:
    row = "{:<20}{:<7}{:>10}{:>9}{:>11}{:>13}{:>12}{:>12}{:>12}".format
    lines = [row("column", "feeds", "samples", "rate, Hz", "gap, s", "after t", "least", "mean", "greatest")]
    for column, series in census.series.items():
        channels = "".join(sorted(c for feed in census.log.feeds if column in feed.columns for c in feed.channels))
        rate = f"{1 / series.interval:.4g}" if series.interval else "-"
        extremes = (series.low, series.total / max(series.count, 1), series.high)
        values = (f"{value:.5g}" if series.count else "-" for value in extremes)
        gap_start = f" {census.start + round(series.gap_start, 6):.2f}"
        lines.append(row(column, channels, f"{series.count:,}", rate, f"{series.gap:.3f}", gap_start, *values))
    return "\n".join([*lines, "\nValues are in SI units. The gap is each column's longest."])
