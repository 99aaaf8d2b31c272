"""`tercet coast`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    track: Annotated[Path | None, typer.Argument(help="TTOBench JSON, or a railtoolkit running path.")] = None,
    train: Annotated[Path | None, typer.Argument(help="TTOBench JSON, or railtoolkit rolling stock.")] = None,
    time: Annotated[float | None, typer.Option(metavar="S", help="The running time, without dwell at stops.")] = None,
    reserve: Annotated[float | None, typer.Option(metavar="PERCENT", help="Or: the least time plus this.")] = None,
    timetable: Annotated[Path | None, typer.Option(metavar="CSV", help="Or: the stops and their times.")] = None,
    non_stop: Annotated[bool, typer.Option("--non-stop", help="Pass the stops between the two ends.")] = False,
    end_speed: Annotated[float, typer.Option(metavar="M_PER_S", help="The speed at both ends.")] = 0.0,
    reaction_time: Annotated[float, typer.Option(metavar="S", help="Advise braking this much sooner.")] = 0.0,
    tables: Annotated[Path | None, typer.Option(metavar="JSON", help="Coast by tables saved earlier.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the plot, the tables and the runs.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Plan a run for least energy, drive a simulated train by the advice, and compare.

    Without TRACK and TRAIN it uses an example line, train and timetable.
    """
    import json

    from advisory.study.files import figures, save
    from advisory.study.study import Question, study
    from advisory.study.text import as_text
    from tercet.console import say, warn

    answer = study(Question(track, train, time, reserve, timetable, non_stop, end_speed, reaction_time, tables))
    for note in answer.notes:
        warn(note)
    if out:
        save(answer, out)
    if as_json:
        print(json.dumps(figures(answer), indent=2))
    else:
        say(as_text(answer))
        say(f"\nPlot and tables: {out / 'coasting.html'}" if out else "\n--out DIR saves a full plot and the tables.")
