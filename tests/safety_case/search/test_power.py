"""The errors that measure the search's power."""

import subprocess
import sys

import pytest

from benchmarks.search_power import hunt
from safety_case.campaign.software import ROOT
from safety_case.search.power import measured_power, seeded_faults

FAULTS = {fault.name: fault for fault in seeded_faults()}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_each_seeded_error_still_fits_the_code(fault):
    for edit in fault.edit:
        text = (ROOT / edit.file).read_text("utf-8")
        assert text.count(edit.old) == 1, "mend safety_case/search/seeded_faults.toml"
        check = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "-"]
        names = subprocess.run(check, input=text.replace(edit.old, edit.new), capture_output=True, text=True)
        assert names.returncode == 0, names.stdout


def test_the_stored_results_are_of_those_errors():
    assert all(FAULTS[each.fault].text == each.text for each in measured_power().hunts)


@pytest.mark.long
def test_the_search_finds_a_seeded_error():
    assert hunt(FAULTS["moves-without-leave"], "").finding == "roll_away"
