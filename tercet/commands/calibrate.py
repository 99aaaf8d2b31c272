"""`tercet calibrate`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tercet.console import progress_bar, say, warn


class Clock(StrEnum):
    IMU = "imu"
    WHEEL = "wheel"
    GNSS = "gnss"
    RADAR = "radar"


def command(
    log: Annotated[Path, typer.Argument(help="An ordinary ride, with a stop if possible.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="TOML", help="The new configuration. Its plots go beside it, as .html.")],
    config: Annotated[
        Path | None, typer.Option(metavar="TOML", help="What you know: the vehicle's limits and the log's format.")
    ] = None,
    truth: Annotated[Path | None, typer.Option(metavar="CSV", help="A reference with the columns t and v.")] = None,
    clock: Annotated[Clock | None, typer.Option(help="The sensor whose stamps are right.")] = None,
) -> None:
    """Measure the sensors from a log, and write a configuration on the safe side."""
    import json

    from hw_adapters.files import toml
    from models.errors import InputError
    from testbed.calibration import calibrate
    from testbed.calibration.page import write_page
    from testbed.reference import read_reference

    toml.load_config(config)  # so that a fault in it is named with its line
    page = out.with_suffix(".html") if out.name and not out.is_dir() else out
    if page == out:
        raise InputError(f"{out}: --out must name a TOML file")
    reference = read_reference(truth) if truth else None
    with progress_bar(f"Measuring {log.name}"):
        found = calibrate(log, toml.read(config)[0] if config else {}, str(config), reference, clock)
    for source in (*found.samples.log.paths, *filter(None, [truth])):
        if source.resolve() in (out.resolve(), page.resolve()):
            raise InputError(f"{source}: is read by this command; give --out another name")
    out.parent.mkdir(parents=True, exist_ok=True)
    write_page(found, page)
    out.write_text(found.text, encoding="utf-8")
    for key, value, _ in found.document.entries.values():
        say(f"{key} = {json.dumps(value, ensure_ascii=False)}")
    say("\nThe log could not show:")
    for unknown in found.document.unknowns:
        say(f"- {unknown}")
    for warning in found.warnings:
        warn(warning)
    say(f"\nWrote {out}, with the reason for each figure, and its plots in {page}.")
