"""`tercet board`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    channel: Annotated[str, typer.Option(metavar="a|b|c", help="Which of the three boards this is.")],
    config: Annotated[Path, typer.Option(metavar="TOML", help="The configuration, with [link] and [devices].")],
) -> None:
    """Run one board on real devices, until Ctrl-C or SIGTERM."""
    import os
    import signal
    from contextlib import closing

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads: small matrices need no pool of threads

    from hw_adapters.files.toml import load_config
    from models.errors import InputError
    from models.results import CHANNELS
    from onboard.deployed import DeployedBoard
    from tercet.console import warn
    from testbed.deployment.check import check_deployment
    from testbed.deployment.finding import Severity

    if channel not in CHANNELS:
        raise InputError(f"--channel must be a, b or c, not {channel!r}")
    settings = load_config(config)
    for warning in check_deployment(settings, config, [channel], refusing=Severity.FATAL):
        warn(warning)
    try:
        board = DeployedBoard(channel, settings, config.parent)
    except InputError as error:
        raise InputError(f"{config}: {error}") from None
    stops: list[int] = []
    with closing(board):
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _: stops.append(number))
        board.run(stopped=lambda: bool(stops))
