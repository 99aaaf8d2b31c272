"""`python -m benchmarks [NAME[=FOLDER]]...` runs those benchmarks, or all, and writes the figures into the manual.

A benchmark is a module whose `main` prints Markdown. That replaces the benchmark's block in docs/figures.md. If `main`
returns a phrase, it replaces the benchmark's block in the README. Use an idle machine.
"""

import io
import os
import sys
from contextlib import redirect_stdout
from importlib import import_module

from benchmarks.pages import FIGURES, README, CannotRun, block_names, machine, replace_block

_TAKE_ARGUMENTS = ("campaign", "search", "search_power")


def main(*requests: str) -> None:
    names = block_names(FIGURES)
    asked = [request.partition("=") for request in requests or names]
    for name, _, arguments in asked:
        if name not in names:
            sys.exit(f"there is no benchmark {name}: they are {', '.join(names)}")
        if arguments and name not in _TAKE_ARGUMENTS:
            sys.exit(f"{name} takes no argument: only {', '.join(_TAKE_ARGUMENTS)} do")
    for name, _, arguments in asked:
        print(f"\n## {name}\n", flush=True)
        try:
            _run(name, arguments.split(",") if arguments else [])
        except CannotRun as cause:
            print(f"Not run, so its figures stay as they were: {cause}")


def _run(name: str, arguments: list[str]) -> None:
    began = _processor_seconds()
    with redirect_stdout(io.StringIO()) as printed:
        headline = import_module(f"benchmarks.{name}").main(*arguments)
    figures = printed.getvalue().strip()
    replace_block(FIGURES, name, f"\n{figures}\n\n*Printed by `python -m benchmarks {name}` on {machine()}.*\n")
    if headline:
        replace_block(README, name, headline)
    print(f"{figures}\n\nThat took {_processor_seconds() - began:.0f} s of processor time.", flush=True)


def _processor_seconds() -> float:
    return sum(os.times()[:4])


if __name__ == "__main__":
    main(*sys.argv[1:])
