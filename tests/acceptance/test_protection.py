"""The scenarios of restarts, silent inputs and a dead brake in the reference data."""

import pytest

import tercet

SCENARIOS = "dead-brake-controller high-identity restart-after-trip restart-at-rest two-deaf-boards two-restart"


@pytest.fixture
def run(shared, monkeypatch):
    monkeypatch.syspath_prepend(shared / "protection")
    return lambda name: tercet.run(shared / "protection" / f"{name}.toml")


@pytest.mark.long
@pytest.mark.parametrize("name", SCENARIOS.split())
def test_the_train_moves_and_stops_short_of_the_danger_point(run, name):
    result = run(name)
    summary = result.summary
    assert result.passed, result.findings
    assert summary["train"]["position_m"] > 10
    assert summary["truth"]["danger_point_margin_m"] > 0


@pytest.mark.long
def test_a_train_whose_vehicle_bus_is_silent_does_not_roll_away(run):
    assert abs(run("silent-bus").true_s).max() < 0.1
