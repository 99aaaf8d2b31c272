"""`tercet send`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from tercet.console import CHECK_FAILED, say


def command(
    file: Annotated[Path, typer.Argument(metavar="TOML", help="[[authority]] and [[virtual_balise]] tables.")],
    config: Annotated[Path, typer.Option(metavar="TOML", help="The boards' configuration, with link.trackside.")],
    once: Annotated[bool, typer.Option("--once", help="End after the last message, without repeating it.")] = False,
) -> None:
    """Send movement authorities and virtual balises to running boards.

    The last authority is repeated until Ctrl-C. Exits with 1 if a board missed or refused a message.
    """
    from models.results import CHANNELS
    from testbed.deployment.messages import send_file
    from testbed.run_folder.interruption import stop_requests

    failed = False
    with stop_requests() as stops:
        for message, boards, refusals in send_file(file, config, lambda: not stops, repeat=not once):
            say(f"{message}: received by {', '.join(boards) or 'no board'}")
            for board, cause in refusals.items():
                say(f"  refused by {board}: {cause}")
            sys.stdout.flush()
            failed = failed or bool(refusals) or len(boards) < len(CHANNELS)
    if failed:
        raise typer.Exit(CHECK_FAILED)
