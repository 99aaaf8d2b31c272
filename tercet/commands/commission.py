"""`tercet commission`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    channel: Annotated[str, typer.Option(metavar="a|b|c", help="Which of the three boards this is.")],
    config: Annotated[Path, typer.Option(metavar="TOML", help="The board's configuration.")],
    position: Annotated[
        float | None, typer.Option(metavar="M", help="Where the train's front is.  [default: survey.start_position]")
    ] = None,
    repaired: Annotated[
        bool, typer.Option("--repaired", help="Instead, clear the board's failed self-tests and its brake level.")
    ] = False,
) -> None:
    """Give a stopped board the train's position for its next start, or tell it of a repair.

    A position is used once. Give it to all three boards, and start them without moving the train.
    """
    from contextlib import closing

    from hw_adapters.files.toml import load_config
    from hw_adapters.store import Store, exclusive_use
    from models.errors import InputError
    from models.interval import around
    from models.results import CHANNELS
    from onboard import commissioning
    from tercet.console import say, warn
    from voter.supervision.acceptance import MAX_LOCATION_M

    if channel not in CHANNELS:
        raise InputError(f"--channel must be a, b or c, not {channel!r}")
    settings = load_config(config)
    place = None if position is None else around(position, settings.survey.start_accuracy)
    if not repaired and not (place := place or commissioning.surveyed_start(settings)):
        raise InputError(f"{config}: has no survey.start_position; give --position M, or --repaired")
    if place and not abs(place.value) <= MAX_LOCATION_M:
        raise InputError(f"the position must be a number within {MAX_LOCATION_M:g} m of zero, not {place.value}")
    folder = config.parent / settings.storage.folder
    folder.mkdir(parents=True, exist_ok=True)
    with exclusive_use(folder, channel), closing(Store(channel, folder, wait=True)) as store:
        state = commissioning.repaired(store.load()) if repaired else store.load()
        saved = store.save_now(commissioning.placed(state, place) if place else state)
        troubles = [str(event.details["cause"]) for event in store.problems(0.0)]
    if not saved:
        raise InputError(f"{folder}: cannot write the store: {troubles[-1]}")
    for trouble in troubles:
        warn(f"{folder}: {trouble}")
    if repaired:
        say(f"Board {channel} has no failed self-test now, and starts at brake level 0.")
    if place:
        say(f"Board {channel} will next start with the front at {place.value:g} m, within {place.half_width:g} m.")
