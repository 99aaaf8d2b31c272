"""What a channel derives from a user's speed bounds holds the truth, however late their answers come."""

from math import nan
from random import Random

import pytest

from channels.channel import Channel
from channels.plugin import PluginEstimator
from models.config import Config
from models.config.estimator import Estimator
from models.config.sensors import Imu
from models.events import EventLog
from models.interval import ZERO, Interval, around
from models.results import CHANNELS, Health
from models.samples import Inputs, SpeedSample
from models.speed_estimate import Reply, SpeedEstimate
from voter.voter import Voter

CYCLE_S, RATE = 0.05, Config().vehicle.max_rate


def step(estimator, now, *estimates, inputs=Inputs()):  # noqa: B008
    return estimator.step(now, inputs, lambda *_: Reply(estimates))


@pytest.mark.parametrize("seed", range(5))
def test_exact_speeds_bound_a_train_that_jerks_between_them(seed):
    random, estimator = Random(seed), PluginEstimator(Config(), EventLog())
    speed, leg, waiting = 10.0, None, []
    for cycle in range(400):
        now = cycle * CYCLE_S
        for acceleration in (RATE, -RATE) if cycle % 50 < 40 else random.choices((RATE, -RATE), k=2):
            change = acceleration * CYCLE_S / 2
            speed, leg = speed + change, leg if leg is None else leg + (speed + change / 2) * CYCLE_S / 2
        waiting.append((now, SpeedEstimate(around(speed, 0.0))))
        count = random.choice((0, 1, len(waiting))) if seed else 1
        estimate, waiting = step(estimator, now, *waiting[:count]), waiting[count:]
        if estimate is not Health.STARTING:
            leg = leg or 0.0
            assert estimate.speed.widened(1e-9).contains(speed)
            assert estimate.leg.widened(1e-9).contains(leg)
            assert estimate.acceleration.contains(acceleration)
            assert estimate.leg.half_width < 0.6
            if random.random() < 0.1:
                estimator.close_leg(None)
                leg = 0.0
    assert leg is not None


def test_what_the_user_gives_is_used():
    estimator = PluginEstimator(Config(), EventLog())
    given = SpeedEstimate(around(0.0, 1.0), around(0.1, 0.2), around(0.01, 0.02), standstill=True, slip=True)
    assert step(estimator, 0.0, (0.0, given)).leg == ZERO
    found = step(estimator, 0.05, (0.05, given))
    assert (found.speed, found.acceleration, found.leg, found.standstill, found.slip) == given
    late = step(estimator, 0.25)
    assert (late.acceleration.half_width, late.standstill) == (RATE, False)


def test_what_the_user_gives_is_cut_back_to_the_vehicle_s_limits():
    estimator, huge = PluginEstimator(Config(), EventLog()), Interval(-1e308, 0.0, 1e308)
    *_, found = (step(estimator, t, (t, SpeedEstimate(huge, huge, huge))) for t in (0.0, 1.0, 2.0))
    fastest = Config().vehicle.max_speed
    assert found[:3] == (around(0.0, fastest), around(0.0, RATE), around(0.0, 2 * fastest))


@pytest.mark.parametrize(("travel", "sent"), [(around(0.5, 0.0), {}), (None, {"distance": around(nan, 1.0)})])
def test_one_wrong_distance_does_not_keep_the_others_from_an_origin(travel, sent):
    """All three boards have restarted at rest, and b is ready a second after the others."""
    config, events = Config(imu=Imu(grade="none"), estimator=Estimator("mine.py:Mine")), EventLog()
    channels = {name: Channel(name, config, events, at_origin=False) for name in CHANNELS}
    voter, sound = Voter(config, events), SpeedEstimate(around(0.0, 0.1))
    for now in (cycle * CYCLE_S for cycle in range(300)):
        given = {"a": sound, "b": sound if now >= 1 else None, "c": sound._replace(travel=travel)}
        inputs, replies = Inputs(wheel=[SpeedSample(now, 0.0)]), {name: Reply([(now, given[name])]) for name in given}
        results = {name: channels[name].step(now, inputs, lambda *_, own=replies[name]: own) for name in CHANNELS}
        results["c"] = results["c"]._replace(**sent)
        vote = voter.step(now, results)
        for channel in channels.values():
            channel.hear(vote, results)
    assert (list(vote.excluded), vote.distance.contains(0.0)) == (["c"], True)


def test_none_ends_the_leg():
    estimator, moving = PluginEstimator(Config(), EventLog()), SpeedEstimate(around(5.0, 1.0))
    step(estimator, 0.0, (0.0, moving))
    assert step(estimator, 1.0, (1.0, moving)).leg == Interval(3.5, 5.0, 6.5)
    assert step(estimator, 3.0, (2.0, None), (3.0, moving)) is Health.STARTING
    assert step(estimator, 4.0, (4.0, moving)).leg == ZERO


@pytest.mark.parametrize(
    ("speed", "signal", "expected"),
    [
        (around(0.0, 0.15), None, True),
        (Interval(0.0, 0.0, 0.16), None, False),
        (around(0.0, 0.6), True, True),
        (around(0.7, 0.6), True, False),
    ],
)
def test_standstill_is_derived_after_a_second(speed, signal, expected):
    estimator, inputs = PluginEstimator(Config(), EventLog()), Inputs(standstill_signal=signal)
    found = [step(estimator, t, (t, SpeedEstimate(speed)), inputs=inputs).standstill for t in (0.0, 0.9, 1.0)]
    assert found == [False, False, expected]
