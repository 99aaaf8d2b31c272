"""`tercet keys`"""

from pathlib import Path
from typing import Annotated

import typer


def command(out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the key files.")]) -> None:
    """Make the secret keys with which the boards and the sender of authorities authenticate each other."""
    from hw_adapters.link.keys import write_keys

    for path in write_keys(out):
        print(path)
    print("Copy each file to its own machine only, into the folder that link.keys names.")
