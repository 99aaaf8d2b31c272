"""Each page's examples run, in order, in an empty folder.

`sh` and `python` blocks are executed. A block whose first line is a comment with a file's name is saved as that file
instead. A `toml` block that no later example uses must be a configuration, a scenario or a fault file.
"""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from hw_adapters.files.toml import load_config
from models.errors import InputError
from testbed.faults.catalogue import load_faults
from testbed.simulation import load_scenario
from tests.docs.pages import PAGES, blocks
from tests.tercet.command import tercet

_FILE_NAME = re.compile(r"# ([\w.-]+\.\w+)\n")
_RUN = ("sh", "python")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(block.language in (*_RUN, "toml") for block in blocks(page))],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path):
    found = blocks(page)
    for number, block in enumerate(found):
        named = _FILE_NAME.match(block.text)
        path = tmp_path / (named[1] if named else f"block-{block.line}.{block.language}")
        path.write_text(block.text, encoding="utf-8")
        if block.language == "toml":
            tomllib.loads(block.text)
            if not any(later.language in _RUN and path.name in later.text for later in found[number + 1 :]):
                assert _refusals(path) == [], f"{page.name}, line {block.line}"
        elif block.language in _RUN and (not named or block.language == "sh"):
            done = _execute(block, tmp_path)
            assert done.returncode == 0, f"{page.name}, line {block.line}:\n{done.stdout}{done.stderr}"
        elif block.language == "python":
            compile(block.text, path.name, "exec")


def _refusals(path):
    refusals = []
    for load in (load_config, load_scenario, load_faults):
        try:
            load(path)
        except InputError as error:
            refusals.append(str(error))
        else:
            return []
    return refusals


def _execute(block, folder):
    """Each block must stand alone, but for the files that earlier ones left."""
    program = ["bash", "-euo", "pipefail", "-c"] if block.language == "sh" else [sys.executable, "-c"]
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(
        [*program, block.text], cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_option_that_a_page_mentions_exists(page):
    text = page.read_text(encoding="utf-8")
    for command, rest in re.findall(r"(?:^|`|\$ |bin/)tercet ([a-z]+)\b([^`|#\n]*)", text, re.MULTILINE):
        described = tercet(command, "--help")
        assert described.status == 0, f"tercet {command}"
        assert set(re.findall(r"--[a-z-]+", rest)) <= set(re.findall(r"--[a-z-]+", described.out)), command + rest
