"""`tercet monitor`"""

from pathlib import Path
from typing import Annotated

import typer

from tercet.console import CHECK_FAILED


def command(
    config: Annotated[Path | None, typer.Option(help="The boards' TOML file, for the addresses under [link].")] = None,
    once: Annotated[bool, typer.Option("--once", help="Print one view; exit 1 unless all boards were heard.")] = False,
) -> None:
    """Watch the three boards in the terminal. Read-only; Ctrl-C ends it."""
    from hw_adapters.files.toml import load_config
    from testbed.monitor.watch import show_live, show_once

    addresses = load_config(config).link.addresses
    if not once:
        show_live(addresses)
    elif not show_once(addresses):
        raise typer.Exit(CHECK_FAILED)
