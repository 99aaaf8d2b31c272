"""`tercet check`"""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tercet.console import CHECK_FAILED, aligned, say, warn

if TYPE_CHECKING:
    from models.config import Config
    from testbed.deployment.live import Readings


def command(
    config: Annotated[Path, typer.Option(metavar="TOML", help="The configuration, with [link] and [devices].")],
    channel: Annotated[str | None, typer.Option(metavar="a|b|c", help="Check this board alone.")] = None,
    live: Annotated[bool, typer.Option("--live", help="Read its devices, without releasing a brake.")] = False,
    seconds: Annotated[float, typer.Option(metavar="S", min=1, max=600, help="How long --live reads.")] = 60.0,
) -> None:
    """Check a deployment before it runs.

    Exits with 2 if it cannot work, and with 1 if --live finds a mistake.
    """
    from hw_adapters.files.toml import load_config
    from models.errors import InputError
    from models.results import CHANNELS
    from models.text import boards_named
    from testbed.deployment.check import check_deployment

    if channel not in (None, *CHANNELS):
        raise InputError(f"--channel must be a, b or c, not {channel!r}")
    if live and channel is None:
        raise InputError("--live needs --channel, to say which board this machine is")
    settings, names = load_config(config), [channel] if channel else CHANNELS
    for warning in check_deployment(settings, config, names):
        warn(warning)
    say(f"{config}: {boards_named(names)} can start.")
    if live and channel:
        _live(channel, settings, config.parent, seconds)


def _live(name: str, config: "Config", home: Path, seconds: float) -> None:
    from testbed.deployment.live import watch
    from testbed.run_folder.interruption import stop_requests

    say(f"For {seconds:g} s, or until Ctrl-C: stand for 3 s, run forward gaining speed for 10 s, and stop.")
    end = time.monotonic() + seconds
    with stop_requests() as stops:
        readings = watch(name, config, home, lambda: not stops and time.monotonic() < end, _show)
    _show(readings)
    findings = list(readings.findings())
    for finding in findings:
        say(f"{'MISTAKE' if finding.refuses else 'warning'}: {finding.text}")
    if any(finding.refuses for finding in findings):
        raise typer.Exit(CHECK_FAILED)
    say("No mistake was found.")


def _show(readings: "Readings") -> None:
    from testbed.deployment.live import HEADINGS

    if sys.stdout.isatty():
        print("\x1b[H\x1b[J", end="")  # clears the screen
    say("\n" + aligned([HEADINGS, *readings.rows(time.monotonic())], left=2))
    say("\n".join([*(f"{name}: {words}" for name, words in readings.devices.items()), *readings.notes]))
    sys.stdout.flush()
