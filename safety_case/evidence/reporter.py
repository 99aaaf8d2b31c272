"""A pytest plugin: keeps the wanted tests, and writes down each result as it comes.

Naming them on the command line would not do: one that is missing or does not import would stop all the others.
"""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pytest

FOLDER_VARIABLE, WANTED, REPORTS = "TERCET_EVIDENCE_FOLDER", "wanted.json", "reports.jsonl"


def pytest_collection_modifyitems(items: "list[pytest.Item]") -> None:
    wanted = set(json.loads(_path(WANTED).read_text(encoding="utf-8")))
    items[:] = [item for item in items if _test(item.nodeid) in wanted]
    for item in items:
        _write(item.nodeid, "collected")


def pytest_collectreport(report: "pytest.CollectReport") -> None:
    if not report.passed:
        _write(report.nodeid, report.outcome, _cause(report))


def pytest_runtest_logstart(nodeid: str) -> None:
    _write(nodeid, "started")


def pytest_runtest_logreport(report: "pytest.TestReport") -> None:
    if hasattr(report, "wasxfail"):
        _write(report.nodeid, "failed", "it is marked as expected to fail")
    elif not report.passed:
        _write(report.nodeid, report.outcome, _cause(report))
    elif report.when == "call":
        _write(report.nodeid, "passed")


def _cause(report: "pytest.CollectReport | pytest.TestReport") -> str:
    if isinstance(report.longrepr, tuple):
        return report.longrepr[2].removeprefix("Skipped: ")
    errors = [line[1:].strip() for line in report.longreprtext.splitlines() if line.startswith("E ")]
    return (errors[0] if errors else report.longreprtext.strip().rpartition("\n")[2])[:300]


def _test(node: str) -> str:
    return node.partition("[")[0]


def _write(node: str, outcome: str, cause: str = "") -> None:
    with _path(REPORTS).open("a", encoding="utf-8") as file:
        file.write(json.dumps([_test(node), outcome, cause]) + "\n")


def _path(name: str) -> Path:
    return Path(os.environ[FOLDER_VARIABLE]) / name
