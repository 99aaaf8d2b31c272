"""`tercet advise`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    track: Annotated[Path, typer.Argument(help="TTOBench JSON, or a railtoolkit running path.")],
    train: Annotated[Path, typer.Argument(help="TTOBench JSON, or railtoolkit rolling stock.")],
    timetable: Annotated[Path, typer.Option(metavar="CSV", help="The stops and their times, in local time.")],
    config: Annotated[Path, typer.Option(metavar="TOML", help="The boards' file, for the addresses under [link].")],
    leave_in: Annotated[
        float | None, typer.Option(metavar="S", min=-1e5, max=1e5, help="Move the timetable: it begins in S seconds.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print each notice as a line of JSON.")] = False,
) -> None:
    """Give coasting advice from running boards, until the last stop or Ctrl-C. It only listens."""
    import json
    import math
    import sys

    from advisory.advice import advice_in, advice_text
    from advisory.cab import cab_advice
    from advisory.files import read_timetable, read_track, read_train
    from advisory.live import follow, time_of_day
    from advisory.settings import Advising
    from hw_adapters.files.toml import load_config
    from models.errors import InputError
    from tercet.console import say, warn
    from testbed.run_folder.interruption import stop_requests

    if leave_in is not None and math.isnan(leave_in):
        raise InputError("--leave-in must be a number")
    addresses, line, warnings = load_config(config).link.addresses, read_track(track), list[str]()
    stops = read_timetable(timetable, line, warnings)
    for warning in warnings:
        warn(warning)
    departure = stops[0].departure
    adviser = cab_advice(line, read_train(train), Advising(), stops, departure=departure, source=str(track))
    start = time_of_day(departure) if leave_in is None else departure - leave_in
    with stop_requests() as stopped:
        for notice in follow(adviser, addresses, start, lambda: not stopped):
            if as_json:
                print(json.dumps({"t": round(notice.t, 2), "kind": notice.kind, **notice.details}))
            elif advice := advice_in([notice]):
                say(advice_text(advice))
            elif notice.kind == "arrived":
                say(f"arrived at {notice.details['stop']}, {notice.details['delay']:+.0f} s")
            sys.stdout.flush()
