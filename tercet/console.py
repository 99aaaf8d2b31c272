"""What commands print, and how they end. Users' text is never taken for markup or for terminal codes."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from models.text import printable

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130  # exit statuses


def say(text: str = "") -> None:
    print(printable(text))


def warn(text: str) -> None:
    print(f"warning: {printable(text)}", file=sys.stderr)


def aligned(rows: Sequence[Sequence[str]], left: int = 0) -> str:
    """A table. The first `left` columns are set to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    line = "  ".join(f"{{:{'<' if place < left else '>'}{width}}}" for place, width in enumerate(widths))
    return "\n".join(line.format(*row) for row in rows)


@contextmanager
def progress_bar(title: str, *, printed: bool = False) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done; until then the bar pulses. Only a terminal shows it."""
    if printed:
        say(title)
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    with _bar(title) as update:
        shown = 0.0

        def show(share: float) -> None:
            nonlocal shown
            if share - shown >= 0.001:
                shown = share
                update(share, "")

        yield show


@contextmanager
def counting_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """The same with some words beside it. Where there is no terminal, a line is printed for each tenth."""
    if sys.stderr.isatty():
        with _bar(title) as update:
            yield update
        return
    tenths = 0

    def show(share: float, words: str) -> None:
        nonlocal tenths
        if int(10 * share) > tenths:
            tenths = int(10 * share)
            print(f"{title}: {10 * tenths} %, {words}", file=sys.stderr, flush=True)

    yield show


@contextmanager
def _bar(title: str) -> Iterator[Callable[[float, str], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    words = TextColumn("{task.fields[words]}", markup=False)
    with Progress(*columns, words, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(printable(title), total=None, words="")
        yield lambda share, words: bar.update(task, total=1, completed=share, words=words)
