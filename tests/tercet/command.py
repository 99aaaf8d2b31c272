"""Runs the `tercet` command in this process."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from tercet.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def tercet(*arguments):
    status = 0
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as exit_:
            status = exit_.code or 0
    return Outcome(status, out.getvalue(), err.getvalue())
