"""`tercet example`"""

from pathlib import Path
from typing import Annotated

import typer


def command(out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")]) -> None:
    """Write an example deployment: configuration, DBC file, systemd units and udev rules."""
    from tercet.console import say
    from testbed.deployment.example import write_example

    for path in write_example(out):
        say(str(path))
