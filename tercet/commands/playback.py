"""`tercet playback`"""

from pathlib import Path
from typing import Annotated

import typer

from tercet.console import CHECK_FAILED


def command(
    recordings: Annotated[list[Path], typer.Argument(metavar="FILE.mcap...", help="A deployed board's recordings.")],
    csv: Annotated[bool, typer.Option("--csv", help="Print the recorded votes as in voted.csv.")] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each cycle's recorded inputs, vote, brakes and events on a line.")
    ] = False,
) -> None:
    """Read a board's recording, run the board again on it, and check its outputs bit for bit.

    Exits with 1 if an output differs, or if a file holds no whole cycle. A recording of another release is read whole,
    but only that release can check it.
    """
    import json
    import sys

    from models.errors import InputError
    from models.text import printable
    from testbed.records.playback import check
    from testbed.records.recording import Recording, plain
    from testbed.run_folder.voted import HEADER, line

    if csv and as_json:
        raise InputError("give --csv or --json, not both")
    if csv:
        sys.stdout.write(HEADER)
    all_sound = True
    for recording in map(Recording, recordings):
        count = 0
        for cycle in recording.cycles():
            count += 1
            if csv or as_json:
                sys.stdout.write(line(cycle.t, cycle.vote, cycle.brakes) if csv else f"{json.dumps(plain(cycle))}\n")
        sound, verdict = check(recording, count)
        note = "; the file is cut short" if recording.cut_short else ""
        print(printable(f"{recording.path}: {verdict}{note}"), file=sys.stderr if csv or as_json else sys.stdout)
        all_sound = all_sound and sound
    if not all_sound:
        raise typer.Exit(CHECK_FAILED)
