"""Random lines, trains, authorities and drivers."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.voter.supervision.train import careful, journey, reckless

SEEDS = st.integers(0, 2**32)
WAYS = pytest.mark.parametrize("over", ["distance", "time"])
PATIENCE_S = 20  # at rest for this long, a journey is over
LONGEST_S = 400


def drive(train, driver, lose_position_at=None):
    """The authority ends short at first, and is extended on the move. Yields it after each cycle."""
    line, rng, moved = train.line, train.rng, 0.0
    share, extend_at = rng.uniform(0.2, 1), rng.uniform(0, 80)
    short = line._replace(identity=0, end=line.end * share, danger_point=line.danger_point - line.end * (1 - share))
    short = short._replace(danger_point=max(short.danger_point, short.end))
    for cab in driver(train):
        authority = line if train.now > extend_at else short
        train.located = lose_position_at is None or train.now < lose_position_at
        train.step(cab, authority)
        yield authority
        moved = train.now if train.speed else moved
        if train.now > min(max(moved, extend_at) + PATIENCE_S, LONGEST_S):
            return


def run_recklessly(seed, over):
    """Returns the least room that was left to a danger point."""
    train = journey(seed, over, failing=seed % 2)
    lose_position_at = train.rng.uniform(1, 120) if seed % 3 == 0 else None
    return min(authority.danger_point - train.position for authority in drive(train, reckless, lose_position_at))


def run_carefully(seed, over):
    """Returns the cycles in which the driver had kept under the permitted speed, and the end of the journey."""
    train, cycles = journey(seed, over), 0
    for _ in drive(train, careful):
        if train.vote.speed.value > train.shown.permitted:
            break
        assert not (train.command.emergency or train.command.service or train.command.traction_cut), train.shown
        assert train.vote.speed.low <= train.limit()
        cycles += 1
    return cycles, train


@WAYS
@pytest.mark.long
@settings(max_examples=40)
@given(seed=SEEDS)
def test_no_driver_passes_the_danger_point(over, seed):
    assert run_recklessly(seed, over) >= 0


@WAYS
@pytest.mark.long
@settings(max_examples=15)
@given(seed=SEEDS)
def test_a_driver_under_the_permitted_speed_is_never_braked(over, seed):
    assert run_carefully(seed, over)[0] > 0


@WAYS
def test_the_drivers_get_close_enough_for_those_properties_to_mean_something(over):
    assert 0 <= run_recklessly(104, over) < 5
    trains = [run_carefully(seed, over)[1] for seed in range(6)]
    assert sum(train.line.end - train.position < 120 for train in trains) >= 4
