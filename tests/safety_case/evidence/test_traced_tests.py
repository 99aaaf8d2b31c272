"""Results come from running the tests, here those of a small checkout made for the purpose."""

import pytest

from safety_case.evidence import traced_tests
from safety_case.evidence.pack.evidence import Result, Status

FILES = {
    "test_a.py": """
import pathlib, pytest

@pytest.fixture
def bad_end():
    yield
    raise OSError("left a mess")

def test_fails(): assert 1 + 1 == 3
def test_passes(): pass
def test_passes_unasked(): pathlib.Path("ran").touch()
def test_skips(): pytest.skip("no data")
def test_ends_badly(bad_end): pass
@pytest.mark.xfail
def test_known_to_fail(): assert False
@pytest.mark.parametrize("n", [1, 2, 3])
def test_cases(n): pass
@pytest.mark.parametrize("n", [1, 2])
def test_one_case_fails(n): assert n == 1
@pytest.mark.parametrize("n", [1, 2])
def test_one_case_skips(n): n == 1 or pytest.skip("not here")
""",
    "test_b.py": "import no_such_module\ndef test_cannot_import(): pass\n",
    "test_c.py": "import pytest\npytest.importorskip('no_such_module')\ndef test_lacks_a_library(): pass\n",
    "test_d.py": "import os\ndef test_crashes(): os._exit(0)\ndef test_never_reached(): pass\n",
}
EXPECTED = {
    "test_a.py::test_fails": (Status.FAILED, "assert (1 + 1) == 3"),
    "test_a.py::test_passes": (Status.PASSED, ""),
    "test_a.py::test_skips": (Status.NOT_RUN, "skipped: no data"),
    "test_a.py::test_ends_badly": (Status.FAILED, "left a mess"),
    "test_a.py::test_known_to_fail": (Status.FAILED, "expected to fail"),
    "test_a.py::test_cases": (Status.PASSED, "3 cases"),
    "test_a.py::test_one_case_fails": (Status.FAILED, "assert 2 == 1"),
    "test_a.py::test_one_case_skips": (Status.NOT_RUN, "not here"),
    "test_a.py::test_was_renamed": (Status.NOT_RUN, "no such test"),
    "test_b.py::test_cannot_import": (Status.FAILED, "no_such_module"),
    "test_c.py::test_lacks_a_library": (Status.NOT_RUN, "no_such_module"),
    "test_d.py::test_crashes": (Status.FAILED, "crashed"),
    "test_d.py::test_never_reached": (Status.NOT_RUN, "ended early"),
    "test_gone.py::test_gone": (Status.NOT_RUN, "no such test"),
}


def test_each_test_gets_its_own_result_whatever_the_others_do(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("PYTEST_ADDOPTS", "-x")
    with traced_tests.running(tmp_path, list(EXPECTED)) as results:
        for test, (status, words) in EXPECTED.items():
            assert (results()[test].status, words in results()[test].note) == (status, True), results()[test]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(("at_hand", "note"), [(False, "the tests are not at hand"), (True, "pytest is not installed")])
def test_without_the_tests_or_pytest_nothing_is_run(at_hand, note, tmp_path, monkeypatch):
    monkeypatch.setattr(traced_tests, "find_spec", lambda name: None)
    with traced_tests.running(tmp_path if at_hand else None, ["test_a.py::test_passes"]) as results:
        assert results() == {"test_a.py::test_passes": Result(Status.NOT_RUN, note)}
