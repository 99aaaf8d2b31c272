import math
import random

import pytest

from hw_adapters.link.pacing import next_start

CYCLE = 0.05
ALL_LINKS = {"a": "bc", "b": "ac", "c": "ab"}


def spread_after(phases, hears, cycles=60, liar=None):
    """The greatest difference in phase between the healthy boards, whose clocks drift and jitter."""
    rng, starts = random.Random(0), dict(zip("abc", phases, strict=True))
    rates = {"a": 0.999, "b": 1.001, "c": 1.0}
    for _ in range(cycles):
        seen = {
            name: [
                (liar(name, starts) if liar and peer == "c" else starts[peer]) + rng.gauss(0, 1e-4) for peer in peers
            ]
            for name, peers in hears.items()
        }
        starts |= {name: next_start(starts[name], seen[name], CYCLE) + CYCLE * (rates[name] - 1) for name in hears}
    return max(abs(math.remainder(starts[one] - starts[other], CYCLE)) for one in hears for other in hears)


@pytest.mark.parametrize(
    "hears", [ALL_LINKS, {"a": "c", "b": "c", "c": "ab"}, {"b": "c", "c": "b"}], ids=["all", "link cut", "a lost"]
)
def test_boards_agree_on_the_cycle_from_any_phases(hears):
    grid = [CYCLE * step / 12 for step in range(12)]  # includes opposite boards, and three evenly spread
    assert max(spread_after((0.0, second, third), hears) for second in grid for third in grid) < 0.002


@pytest.mark.parametrize("pull", [0.005, 0.012, 0.024])
def test_a_two_faced_board_cannot_pull_the_other_two_apart(pull):
    def liar(listener, starts):
        return starts[listener] + (pull if listener == "a" else -pull)

    assert spread_after((0.0, 0.0, 0.0), {"a": "bc", "b": "ac"}, cycles=2000, liar=liar) < 0.002


def test_no_peer_can_stretch_a_cycle_by_more_than_a_tenth():
    assert next_start(0.0, [0.024, 0.024], CYCLE) == pytest.approx(1.1 * CYCLE)
