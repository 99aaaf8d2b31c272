"""Each page's examples run, in order, in an empty folder.

`sh` and `python` blocks are executed. A block whose first line is a comment with a file's name is saved as that file
instead. A `toml` block that no later example uses must be a configuration, a scenario or a fault file. Each line of an
`output` block must be among those that the example before it printed; `...` stands for any text.
"""

import re
import tomllib

import pytest

from hw_adapters.files.toml import load_config
from models.errors import InputError
from testbed.faults.catalogue import load_faults
from testbed.simulation import load_scenario
from tests.docs.pages import PAGES, blocks, execute
from tests.tercet.command import tercet

_RUN = ("sh", "python")


def _starts_programs(page):
    return any(block.language in _RUN for block in blocks(page))


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.long] if _starts_programs(page) else [])
        for page in PAGES
        if any(block.language in (*_RUN, "toml") for block in blocks(page))
    ],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path):
    found, printed = blocks(page), ""
    for number, block in enumerate(found):
        named = block.file_name
        path = tmp_path / (named or f"block-{block.line}.{block.language}")
        path.write_text(block.text, encoding="utf-8")
        if block.language == "toml":
            tomllib.loads(block.text)
            if not any(later.language in _RUN and path.name in later.text for later in found[number + 1 :]):
                assert _refusals(path) == [], f"{page.name}, line {block.line}"
        elif block.language in _RUN and (not named or block.language == "sh"):
            done = execute(block, tmp_path)
            assert done.returncode == 0, f"{page.name}, line {block.line}:\n{done.stdout}{done.stderr}"
            printed = done.stdout
        elif block.language == "output":
            assert _unprinted(block.text, printed) == [], f"{page.name}, line {block.line}:\n{printed}"
        elif block.language == "python":
            compile(block.text, path.name, "exec")


def _unprinted(shown, printed):
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    patterns = {line: ".*".join(map(re.escape, " ".join(line.split()).split("..."))) for line in shown.splitlines()}
    return [line for line, pattern in patterns.items() if not any(re.fullmatch(pattern, each) for each in lines)]


def test_output_that_was_not_printed_is_noticed():
    assert _unprinted("Truth in bounds (...)\nTruth in", "  Truth    in bounds (0.2 m/s)") == ["Truth in"]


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_option_that_a_page_mentions_exists(page):
    text = page.read_text(encoding="utf-8")
    for command, rest in re.findall(r"(?:^|`|\$ |bin/)tercet ([a-z]+)\b([^`|#\n]*)", text, re.MULTILINE):
        described = tercet(command, "--help")
        assert described.status == 0, f"tercet {command}"
        assert set(re.findall(r"--[a-z-]+", rest)) <= set(re.findall(r"--[a-z-]+", described.out)), command + rest
