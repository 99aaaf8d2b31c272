"""The manual's pages and their fenced blocks."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    line: int
    language: str
    text: str

    @property
    def file_name(self):
        """The name in a comment on its first line, if it has one."""
        named = re.match(r"# ([\w.-]+\.\w+)\n", self.text)
        return named and named[1]


def blocks(page):
    text = page.read_text(encoding="utf-8")
    return [Block(text.count("\n", 0, found.start()) + 1, *found.groups()) for found in FENCED.finditer(text)]


def execute(block, folder):
    """Each block must stand alone, but for the files that earlier ones left."""
    program = ["bash", "-euo", "pipefail", "-c"] if block.language == "sh" else [sys.executable, "-c"]
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(
        [*program, block.text], cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
