"""Small problems for channel, voter and protection, whose answers follow from physics and logic, not from tuning."""

import math
from collections.abc import Callable
from functools import partial

from channels.channel import Channel
from models.authority import Authority
from models.biaxial import BiaxialUnit
from models.brakes import RELEASED, BrakeCommand, BrakeFeedback, Cab
from models.config import Config
from models.config.sensors import Imu, Odometry
from models.events import EventLog
from models.interval import Interval, around
from models.results import CHANNELS, ChannelResult, Health, State, Vote
from models.samples import BiaxialSample, ImuSample, Inputs, SpeedSample
from models.units import GRAVITY
from voter.protection import Protection
from voter.voter import Voter

CYCLE_S = 0.1
LONGEST_WAIT_S = 10.0
RUN_S, ACCELERATION = 2.0, 1.0
SLOPE = 0.03  # rad; unless the channel allows for it, the speed is 0.6 m/s off
GYRO_BIAS = 0.04  # rad/s; unless the filter learns it, the speed is 0.8 m/s off
SPIN = 3.0  # how many times too fast the wheel turns
TOLERANCE, WIDEST = 0.3, 2.0  # m/s


def wrong_answers(imu: Imu) -> list[str]:
    """Which parts fail, of the voter, protection and the filter for this kind of sensor."""
    problems: dict[str, Callable[[], bool]] = {"voter": _voter_is_right, "protection": _protection_is_right}
    if imu.grade != "none":
        problems["filter"] = partial(_filter_is_right, Imu(kind=imu.kind, gyro_bias=GYRO_BIAS))
    return [name for name, is_right in problems.items() if not _passes(is_right)]


def _passes(is_right: Callable[[], bool]) -> bool:
    try:
        return is_right()
    except Exception:  # a broken library must fail the test, not crash the board before it can say so
        return False


def _filter_is_right(imu: Imu) -> bool:
    """A train stands on a slope, and then sets off with a spinning wheel: v = a t and s = a t^2 / 2."""
    config = Config(imu=imu, odometry=Odometry(cycle=CYCLE_S))
    channel, unit = Channel("a", config, EventLog()), BiaxialUnit(config.biaxial.angles)

    def step(now: float, speed: float) -> ChannelResult:
        force = (GRAVITY * math.sin(SLOPE) + (ACCELERATION if speed else 0.0), 0.0, GRAVITY * math.cos(SLOPE))
        wheel = [SpeedSample(now, SPIN * speed)]
        if imu.kind == "biaxial":
            return channel.step(now, Inputs(biaxial=[BiaxialSample(now, *unit.read(force))], wheel=wheel))
        return channel.step(now, Inputs([ImuSample(now, *force, 0.0, GYRO_BIAS, 0.0)], wheel))

    now = 0.0
    while not (result := step(now, 0.0)).standstill:
        now += CYCLE_S
        if now > LONGEST_WAIT_S:
            return False
    for cycle in range(1, round(RUN_S / CYCLE_S) + 1):
        result = step(now + cycle * CYCLE_S, ACCELERATION * cycle * CYCLE_S)
    if result.speed is None or result.distance is None or result.standstill or result.speed.half_width > WIDEST:
        return False
    speed, distance = ACCELERATION * RUN_S, ACCELERATION * RUN_S**2 / 2
    return _fits(result.speed, speed, TOLERANCE) and _fits(result.distance, distance, TOLERANCE * RUN_S)


def _fits(interval: Interval, truth: float, tolerance: float) -> bool:
    return interval.contains(truth) and abs(interval.value - truth) <= tolerance


def _voter_is_right() -> bool:
    """Three that agree give the middle one, a liar is named and ignored, and no agreement gives no value."""

    def results(*speeds: float) -> dict[str, ChannelResult]:
        return {
            name: ChannelResult(Health.OK, around(speed, 0.5), around(0.0, 0.5), around(100.0, 5.0))
            for name, speed in zip(CHANNELS, speeds, strict=True)
        }

    voter = Voter(Config(), EventLog())
    agreed = voter.step(0.0, results(10.25, 10.0, 9.75))
    lied_to = voter.step(CYCLE_S, results(10.0, 10.0, 20.0))
    torn = voter.step(2 * CYCLE_S, results(10.0, 15.0, 20.0))
    return (
        (agreed.state, agreed.speed) == (State.NOMINAL, around(10.0, 0.5))
        and (lied_to.state, lied_to.speed, list(lied_to.excluded)) == (State.DEGRADED, around(10.0, 0.5), ["c"])
        and (torn.state, torn.speed) == (State.SAFE, None)
    )


def _protection_is_right() -> bool:
    """A train is held until it has an authority, braked for the end of it, and tripped beyond. Its brake is dead."""
    protection, now = Protection(Config(odometry=Odometry(cycle=CYCLE_S)), EventLog(), first_start=True), 0.0
    authority = Authority(1, 1000.0, 1100.0, limits=((0.0, 30.0),), gradients=((0.0, 0.0),), source="balise")

    def after(seconds: float, speed: float, position: float, *sent: Authority) -> BrakeCommand:
        nonlocal now
        bounds = around(speed, 0.1), around(0.0, 0.1), around(position, 1.0), around(position, 1.0)
        vote = Vote(State.NOMINAL, {}, *bounds, standstill=not speed)
        inputs = Inputs(cab=Cab(), brake=BrakeFeedback(0.0, 0.0, True), authorities=sent)
        for _ in range(round(seconds / CYCLE_S)):
            now += CYCLE_S
            brakes, _ = protection.step(now, vote, inputs)
        return brakes

    return (
        after(CYCLE_S, 0.0, 0.0).emergency
        and after(CYCLE_S, 0.0, 0.0, authority) == after(CYCLE_S, 10.0, 100.0) == RELEASED
        and after(CYCLE_S, 25.0, 900.0) == BrakeCommand(spring=False)
        and after(5.0, 5.0, 950.0) == BrakeCommand(level=2)
        and after(CYCLE_S, 0.0, 1010.0).emergency
        and protection.restrictions is not None
        and protection.restrictions.tripped
    )
