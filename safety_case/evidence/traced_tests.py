"""Runs the traced tests in a process of their own, while the caller does other work."""

import json
import signal
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from safety_case.case.traces import dangling
from safety_case.evidence import reporter
from safety_case.evidence.pack.evidence import Result, Status
from testbed.process import environment

NOT_AT_HAND = "the tests are not at hand"
_PATIENCE_S = 3600.0
_GRACE_S = 10.0

Results = dict[str, Result]
_Reports = list[tuple[str, str]]  # of one test: each outcome, with its cause


@contextmanager
def running(checkout: Path | None, tests: Sequence[str]) -> Iterator[Callable[[], Results]]:
    """Gives a function that waits for the results."""
    if checkout is None or find_spec("pytest") is None:
        note = "pytest is not installed" if checkout else NOT_AT_HAND
        yield lambda: dict.fromkeys(tests, Result(Status.NOT_RUN, note))
        return
    unknown = dict.fromkeys(dangling(checkout, tests), Result(Status.NOT_RUN, "there is no such test"))
    if not (known := [test for test in tests if test not in unknown]):
        yield lambda: unknown
        return
    with TemporaryDirectory() as scratch:
        process = _start(checkout, known, Path(scratch))
        try:
            yield cache(lambda: _results(process, known, Path(scratch)) | unknown)
        finally:
            _stop(process)


def _start(checkout: Path, tests: Sequence[str], scratch: Path) -> subprocess.Popen[bytes]:
    (scratch / reporter.WANTED).write_text(json.dumps(tests), encoding="utf-8")
    (scratch / reporter.REPORTS).touch()
    command = [sys.executable, "-m", "pytest", "-q", "-p", reporter.__name__, "-p", "no:cacheprovider"]
    command += ["--continue-on-collection-errors", "--color=no", "--rootdir=.", f"--basetemp={scratch / 'tmp'}"]
    command += sorted({test.partition("::")[0] for test in tests})
    # A user's own options, such as -x or -n, would change which results come.
    variables = {name: value for name, value in environment().items() if not name.startswith("PYTEST_")}
    variables[reporter.FOLDER_VARIABLE] = str(scratch)
    with (scratch / "output").open("wb") as output:
        return subprocess.Popen(
            command, cwd=checkout, env=variables, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Interrupted first, so that the tests end the processes which they started."""
    process.send_signal(signal.SIGINT)
    with suppress(subprocess.TimeoutExpired):
        process.wait(_GRACE_S)
    process.kill()
    process.wait()


def _results(process: subprocess.Popen[bytes], tests: Sequence[str], scratch: Path) -> Results:
    with suppress(subprocess.TimeoutExpired):
        process.wait(_PATIENCE_S)
    _stop(process)
    reports: defaultdict[str, _Reports] = defaultdict(list)
    for line in (scratch / reporter.REPORTS).read_text(encoding="utf-8").split("\n")[:-1]:
        test, outcome, cause = json.loads(line)
        reports[test].append((outcome, cause))
    last_words = (scratch / "output").read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2]
    cut_short = f"pytest ended early, with status {process.returncode}: {last_words[:200]}"
    return {test: _judged(reports[test] or reports[test.partition("::")[0]], cut_short) for test in tests}


def _judged(reports: _Reports, cut_short: str) -> Result:
    """A test has passed only if every one of its cases has."""
    outcomes = [outcome for outcome, _ in reports]
    causes = dict(reversed(reports))
    if "failed" in causes:
        return Result(Status.FAILED, causes["failed"])
    if outcomes.count("started") > outcomes.count("passed") + outcomes.count("skipped"):
        return Result(Status.FAILED, "it hung or crashed")
    if "skipped" in causes:
        return Result(Status.NOT_RUN, f"skipped: {causes['skipped']}")
    cases = outcomes.count("collected")
    if not cases or outcomes.count("passed") < cases:
        return Result(Status.NOT_RUN, cut_short)
    return Result(Status.PASSED, f"{cases} cases" if cases > 1 else "")
