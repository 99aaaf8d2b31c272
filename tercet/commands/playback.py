"""`tercet playback`"""

from pathlib import Path
from typing import Annotated

import typer

from tercet.console import CHECK_FAILED


def command(
    recordings: Annotated[list[Path], typer.Argument(metavar="FILE.mcap...", help="A deployed board's recordings.")],
    csv: Annotated[bool, typer.Option("--csv", help="Print the board's votes as in voted.csv.")] = False,
) -> None:
    """Run a board again on its recording, and check its outputs bit for bit.

    Exits with 1 if an output differs, or if a file holds no whole cycle.
    """
    import sys

    from models.text import printable
    from testbed.records.playback import Comparison, play_back
    from testbed.records.recording import Recording
    from testbed.run_folder.voted import HEADER, line
    from testbed.world import Cycle, Tick

    all_exact = True
    if csv:
        sys.stdout.write(HEADER)
    for path in recordings:
        recording, comparison = Recording(path), Comparison()
        for output, exact in play_back(recording):
            comparison.add(output.t, exact)
            if csv:
                sys.stdout.write(line(Cycle(Tick(output.t, {}), {}, output.vote, output.brakes)))
        note = "; the file is cut short" if recording.cut_short else ""
        print(printable(f"{path}: {comparison}{note}"), file=sys.stderr if csv else sys.stdout)
        all_exact = all_exact and comparison.is_exact
    if not all_exact:
        raise typer.Exit(CHECK_FAILED)
