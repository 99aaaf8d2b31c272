"""The distance across a restart of all three boards."""

import numpy as np
import pytest

import tercet

SCENARIO = "duration = 20\nline.stops = [0, 900]\nstep = [{do = 'lever', lever = 0.8, seconds = 20}]"


@pytest.mark.parametrize("start", [0.5, 10])
def test_the_distance_goes_on_within_its_bounds(tmp_path, start):
    (tmp_path / "ride.toml").write_text(SCENARIO)
    restart = tercet.Fault("board_restart", "abc", start, parameters={"downtime": 1})
    result = tercet.run(tmp_path / "ride.toml", faults=[restart])
    known = np.isfinite(result.s)
    assert known[-1]
    assert not known[round((start + 0.5) / 0.05)]
    assert np.all((result.s_min - 1e-3 <= result.true_s) & (result.true_s <= result.s_max + 1e-3), where=known)
    assert result.s_max[-1] - result.s_min[-1] < 50  # 6 s without a speed, at the utmost rate
