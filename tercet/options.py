"""Options that several commands share."""

from typing import Annotated

import typer

Checkers = Annotated[
    list[str] | None, typer.Option(metavar="FILE.py:CLASS", help="Add a checker of your own. Repeatable.")
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes.  [default: one per core]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")]
