"""`tercet verify`"""

import re
from pathlib import Path
from typing import Annotated

import typer

from models.errors import InputError
from tercet.console import CHECK_FAILED, say


def command(
    folder: Annotated[
        Path, typer.Argument(help="A run folder, an evidence pack or a board's folder.", show_default=False)
    ],
    seal: Annotated[
        str | None, typer.Option(metavar="SHA256", help="The seal that was printed when the folder was written.")
    ] = None,
) -> None:
    """Check a run folder or an evidence pack for damage and tampering.

    Exits with 1 if it finds any. It changes nothing.
    """
    from testbed.records.verification import verify

    if seal is not None and not re.fullmatch("[0-9a-f]{64}", seal := seal.strip().lower()):
        raise InputError(f"--seal {seal}: a seal is 64 hexadecimal digits")
    verdict = verify(folder, seal)
    for note in verdict.notes:
        say(note)
    for damage in verdict.damage:
        say(f"DAMAGED {damage}")
    if not verdict.intact:
        say(f"\n{folder} is damaged or was tampered with.")
        raise typer.Exit(CHECK_FAILED)
    if verdict.seal:
        say(f"\n{folder} is intact. Seal: {verdict.seal}")
    else:
        why = "It was interrupted or is still being written" if verdict.interrupted else "It has no seal"
        say(f"\n{folder} is open: no damage found. {why}, so only journals and stores were checked.")
