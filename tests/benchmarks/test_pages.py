import sys
from types import SimpleNamespace

import pytest

from benchmarks import __main__ as runner
from benchmarks.pages import FIGURES, README, ROOT, CannotRun, block_names, spread

PAGE = "Method.\n<!-- figures: one -->\nold\n<!-- end -->\nMore.\n<!-- figures: two -->\nkept\n<!-- end -->\n"


@pytest.fixture
def pages(tmp_path, monkeypatch):
    figures, readme = tmp_path / "figures.md", tmp_path / "README.md"
    figures.write_text(PAGE)
    readme.write_text("| One | <!-- figures: one -->old<!-- end --> |\n")
    monkeypatch.setattr(runner, "FIGURES", figures)
    monkeypatch.setattr(runner, "README", readme)
    monkeypatch.setattr(runner, "machine", lambda: "a machine")
    return figures, readme


def test_a_benchmark_rewrites_its_own_blocks_and_nothing_else(pages, monkeypatch):
    monkeypatch.setitem(sys.modules, "benchmarks.one", SimpleNamespace(main=lambda: print(r"new \1") or "in short"))
    runner.main("one")
    runner.main("one")
    figures, readme = pages
    assert figures.read_text() == PAGE.replace(
        "old", "new \\1\n\n*Printed by `python -m benchmarks one` on a machine.*"
    )
    assert readme.read_text() == "| One | <!-- figures: one -->in short<!-- end --> |\n"


def test_a_benchmark_that_cannot_run_leaves_its_figures(pages, monkeypatch, capsys):
    def main():
        print("half a table")
        raise CannotRun("no data")

    monkeypatch.setitem(sys.modules, "benchmarks.one", SimpleNamespace(main=main))
    runner.main("one")
    assert pages[0].read_text() == PAGE
    assert "no data" in capsys.readouterr().out


@pytest.mark.parametrize(("asked", "cause"), [("three", "they are one, two"), ("two=runs", "takes no argument")])
def test_a_wrong_request_is_refused_before_any_benchmark_runs(pages, asked, cause):
    with pytest.raises(SystemExit, match=cause):
        runner.main("one", asked)


def test_each_block_of_the_manual_has_a_benchmark_and_stands_once():
    names = block_names(FIGURES)
    assert len(names) == len(set(names)) > 0
    assert [name for name in names if not (ROOT / "benchmarks" / f"{name}.py").exists()] == []
    assert set(block_names(README)) <= set(names)


def test_a_spread_is_the_median_and_the_range():
    assert spread([3.0, 1.94, 2.1], ".1f", "ms") == "2.1 ms (1.9 to 3.0)"
