"""The `tercet` command. Each module in `tercet.commands` is one subcommand."""

import atexit
import gc
import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from tercet import commands
from tercet.packages import hidden_package

FIRST = ("run", "replay", "inspect")  # in the help, ahead of the rest


def main(arguments: Sequence[str] | None = None) -> None:
    if cause := hidden_package():  # before anything is imported from them
        print(f"error: {cause}", file=sys.stderr)
        sys.exit(2)
    from models.errors import InputError

    atexit.register(gc.freeze)  # or Python searches all that was imported for garbage, several times, as it ends
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        build_app(arguments[0] if arguments else "")(list(arguments), prog_name="tercet")
    except InputError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def build_app(wanted: str = "") -> typer.Typer:
    """With the name of a command, only that one is loaded."""
    # Plain help: rich would double the time that it takes.
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    app.callback()(_tercet)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__) if not module.name.startswith("_")]
    names.sort(key=lambda name: FIRST.index(name) if name in FIRST else len(FIRST))
    for name in [wanted] if wanted in names else names:
        command = import_module(f"{commands.__name__}.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            summary = (command.__doc__ or "").strip().partition("\n")[0]  # or the list of commands would cut it short
            app.command(name, short_help=summary)(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from models.version import __version__

        print(f"tercet {__version__}")
        raise typer.Exit


def _tercet(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Fault-tolerant train odometry: three boards and a 2-out-of-3 vote. Not certified.

    Exit status: 0 done, 1 a check failed, 2 bad usage or input.
    """


def _fail(message: str) -> None:
    from models.text import printable
    from tercet.console import BAD_INPUT

    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(BAD_INPUT)
