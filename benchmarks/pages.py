"""The blocks of the manual that benchmarks fill: from `<!-- figures: NAME -->` to the next `<!-- end -->`."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parents[1]
FIGURES, README = ROOT / "docs" / "figures.md", ROOT / "README.md"

_BLOCK = re.compile(r"(<!-- figures: (\w+) -->).*?(<!-- end -->)", re.DOTALL)


class CannotRun(Exception):
    """Something that a benchmark needs is missing."""


def block_names(page: Path) -> list[str]:
    return [block[2] for block in _BLOCK.finditer(page.read_text(encoding="utf-8"))]


def replace_block(page: Path, name: str, text: str) -> None:
    """A page without that block stays as it is."""
    old = page.read_text(encoding="utf-8")
    new = _BLOCK.sub(lambda block: block[1] + text + block[3] if block[2] == name else block[0], old)
    page.write_text(new, encoding="utf-8")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def spread(values: Iterable[float], style: str = ".2f", unit: str = "") -> str:
    """The median, and in brackets the least and the greatest: "2.1 ms (1.9 to 3.0)"."""
    ordered = sorted(values)
    return f"{median(ordered):{style}} {unit}".strip() + f" ({ordered[0]:{style}} to {ordered[-1]:{style}})"


def machine() -> str:
    named = re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    processor, cores = named[1].strip() if named else platform.machine(), len(os.sched_getaffinity(0))
    return f"{processor}, {cores} core{'s' * (cores > 1)}, Python {platform.python_version()}, numpy {version('numpy')}"
