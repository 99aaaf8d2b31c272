"""Whatever a logger's clock did, the boards get no giant step and no stall, and the user is told."""

import numpy as np
import pytest

import tercet
from models.errors import InputError
from tests.testbed.logs.journey import inspected, journey, ticks

WHEEL_ONLY = tercet.load_config({"imu": {"grade": "none"}, "log": {"check": False}})
YEARS = 3 * 365.25 * 86400
WRAP = 2**32 / 1e6
T = np.arange(8000, 12000) / 100  # 80 to 120 s


def numbered(times):
    return {"t": times, "wheel": np.arange(len(times))}


def delivered(log):
    """The time and number of each row that reaches a board."""
    cycles = ticks(log, WHEEL_ONLY)
    assert np.diff([tick.t for tick in cycles]) == pytest.approx(0.05, abs=1e-6)
    return np.array([sample for tick in cycles for sample in tick.inputs["a"].wheel]).T


def notes(log):
    return [note for note in inspected(log, WHEEL_ONLY).warnings if "index" in note]


@pytest.mark.parametrize("origin", [-100, WRAP - 100, 1.7e9])
def test_any_origin_and_stamps_that_pass_32_bits_of_microseconds(origin):
    times, rows = delivered(numbered(T + origin))
    assert times == pytest.approx(T[: len(times)] + origin, abs=1e-6, rel=0)
    assert list(rows) == list(range(3996))
    assert notes(numbered(T + origin)) == []


def test_a_32_bit_clock_that_wraps_carries_on():
    unwrapped = T + WRAP - 100
    times, rows = delivered(numbered(unwrapped % WRAP))
    assert times == pytest.approx(unwrapped[:3996], abs=2e-6, rel=0)
    assert list(rows) == list(range(3996))
    assert "t wraps after 4294.97 s" in notes(numbered(unwrapped % WRAP))[0]


@pytest.mark.parametrize("row", [0, 1, 2000, 3998, 3999])
@pytest.mark.parametrize("stamp", [YEARS, -YEARS, 1e300, np.inf, np.nan])
def test_one_wild_stamp_is_dropped_and_reported(row, stamp):
    log = numbered(np.where(np.arange(4000) == row, stamp, T))
    times, rows = delivered(log)
    assert row not in rows
    assert len(rows) >= 3994
    assert times == pytest.approx(T[rows.astype(int)])
    (note,) = notes(log)
    assert f"index {row}: t is" in note


@pytest.mark.parametrize(
    ("at", "strays"),
    [(1000, [100.0]), (2001, [90.0, 90.01])],
    ids=["100.00 is the stray", "90.00 and 90.01 are the strays"],
)
def test_100_then_90_then_90_01(at, strays):
    log = numbered(np.insert(T, at, strays))
    assert log["t"][at - 1 : at + 3].tolist() in ([89.99, 100, 90, 90.01], [100, 90, 90.01, 100.01])
    times, _ = delivered(log)
    assert times == pytest.approx(T[:3996])
    assert len(notes(log)) == len(strays)


def test_100_then_90_then_90_01_at_the_start():
    log = numbered(np.r_[100, T[1000:]])
    assert delivered(log)[0] == pytest.approx(T[1000:3996])
    assert "index 0: t is 10 s away from the rows after it" in notes(log)[0]


def test_a_clock_that_is_set_back_from_100_to_90_for_good():
    log = numbered(np.where(T > 100, T - 10.01, T))
    times, rows = delivered(log)
    assert set(range(3996)) - set(rows) == {2001}
    assert times == pytest.approx(T[rows.astype(int)])
    assert "the clock was set back by 10 s" in notes(log)[0]


def test_a_stretch_that_was_written_twice_counts_once():
    order = np.r_[:2001, 1000:4000]
    times, rows = delivered({"t": T[order], "wheel": order})
    assert np.diff(times).min() >= 0
    assert times == pytest.approx(T[rows.astype(int)])
    assert set(rows) == set(range(3996))


def test_rows_slightly_out_of_order_are_sorted():
    order = np.arange(4000).reshape(-1, 4)[:, [0, 2, 1, 3]].ravel()
    _, rows = delivered({"t": T[order], "wheel": order})
    assert list(rows) == list(range(3996))


def test_a_clock_that_leaps_for_good_is_refused():
    with pytest.raises(InputError, match="index 2000: t leaps by 3 years and stays there"):
        inspected(numbered(np.where(T >= 100, T + YEARS, T)), WHEEL_ONLY)


def test_a_log_of_more_than_a_week_is_refused():
    with pytest.raises(InputError, match="passes the limit of 7 days"):
        inspected(numbered(np.arange(1000) * 1000.0), WHEEL_ONLY)


def test_nothing_is_invented_in_a_hole_of_150_s():
    log = journey(((3, 0), (8, 1), (70, 0), (10, 1), (85, 0)), rate=20)
    kept = (log["t"] <= 14) | (log["t"] >= 164)
    with pytest.warns(UserWarning, match="has no row for 150 s after t = 14.000"):
        result = tercet.replay({name: column[kept] for name, column in log.items()})
    assert result.t == pytest.approx(log["t"])
    true_s = np.cumsum(log["true_v"]) / 20
    trusted = ~np.isnan(result.v)
    assert trusted[(result.t > 5) & (result.t < 14)].all()
    assert (result.state[~trusted & (result.t > 5)] == "safe").all()
    for low, truth, high in ((result.v_min, log["true_v"], result.v_max), (result.s_min, true_s, result.s_max)):
        assert ((low - 0.06 <= truth) & (truth <= high + 0.06))[trusted].all()


@pytest.mark.parametrize("last", [False, True])
def test_one_old_stamp_in_a_slow_log_costs_only_its_own_row(last):
    times = np.r_[np.arange(49.0), np.arange(52.0, 100), 48.5, np.arange(100.0, 100 if last else 120)]
    assert list(delivered(numbered(times))[0]) == [t for t in times if t != 48.5]
