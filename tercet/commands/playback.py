"""`tercet playback`"""

from pathlib import Path
from typing import Annotated

import typer

from models.text import boards_named
from tercet.console import CHECK_FAILED, say, warn


def command(
    recordings: Annotated[list[Path], typer.Argument(metavar="FILE.mcap...", help="Recordings, or a folder of them.")],
    csv: Annotated[bool, typer.Option("--csv", help="Print the recorded votes as in voted.csv.")] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each cycle's recorded inputs, vote, brakes and events on a line.")
    ] = False,
    export_to: Annotated[
        Path | None,
        typer.Option("--export", metavar="FILE.mcap", help="Write the votes and sensors for Foxglove or PlotJuggler."),
    ] = None,
) -> None:
    """Read a board's recording, run the board again on it, and check its outputs bit for bit.

    Exits with 1 if an output differs, or if a file holds no whole cycle. A recording of another release is read whole,
    but only that release can check it.
    """
    import json
    import sys

    from models.errors import InputError
    from models.text import printable
    from testbed.logs.formats import recordings_in
    from testbed.records.playback import check
    from testbed.records.recording import Recording, plain
    from testbed.run_folder.voted import HEADER, line

    if csv + as_json + bool(export_to) > 1:
        raise InputError("give only one of --csv, --json and --export")
    for folder in filter(Path.is_dir, recordings):
        if not recordings_in(folder):
            raise InputError(f"{folder}: holds no recordings")
    recordings = [file for path in recordings for file in (recordings_in(path) if path.is_dir() else [path])]
    if export_to:
        _export(recordings, export_to)
        return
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


def _export(recordings: list[Path], path: Path) -> None:
    from models.errors import InputError
    from testbed.records.export import export
    from testbed.records.recorded_run import RecordedRun

    if path.match("recording-*.mcap") or path.resolve() in map(Path.resolve, recordings):
        raise InputError(f"{path}: is the name of a recording; give the export another")
    run = RecordedRun(str(recordings[0].parent), recordings)
    count = export(run, path)
    for note in run.notes:
        warn(note)
    say(f"{path}: {count:,} messages of {boards_named(list(run.boards))}, on the clock of board {run.reference}")
