"""A ride on straight track with exact kinematics, for tests that need to say just what each sensor reads."""

import math
from typing import NamedTuple

import numpy as np

from channels.channel import Channel
from channels.inertial.grades import GRADES
from models.config import Config
from models.events import EventLog
from models.results import CHANNELS
from models.samples import DemandSample, ImuSample, Inputs, SpeedSample
from models.units import GRAVITY
from voter.voter import Voter

RATE = 100  # Hz
PER_CYCLE = 5


class Ride:
    """`phases` are (seconds, acceleration). The sensors' arrays may be edited before `inputs` is called."""

    def __init__(self, *phases, speed=0.0, slope=0.0, grade="industrial", seed=0, channels=CHANNELS):
        steps = np.concatenate([np.full(round(seconds * RATE), float(rate)) for seconds, rate in phases])
        self.a = np.convolve(np.r_[np.full(29, steps[0]), steps], np.full(30, 1 / 30), "valid")
        self.t = np.arange(len(self.a)) / RATE
        self.v = speed + _integral(self.a)
        self.s = _integral(self.v)
        rng = np.random.default_rng(seed)
        self.imu = {name: self._imu(GRADES[grade], slope, rng) for name in channels}
        turning = abs(self.v) > 1e-3
        self.wheel = {name: (self.v + rng.normal(0, 0.02, len(self.t))) * turning for name in channels}
        self.gnss, self.demand = np.full((2, len(self.t)), np.nan)
        self.radar, self.own_radar = {name: np.full(len(self.t), np.nan) for name in channels}, None

    def during(self, start, end=math.inf):
        return (self.t >= start) & (self.t < end)

    def slip(self, error):
        """Every wheel reads this much too high."""
        for wheel in self.wheel.values():
            wheel += error

    def fit_gnss(self):
        self.gnss[::20] = abs(self.v[::20]) + np.random.default_rng(1).normal(0, 0.05, len(self.v[::20]))

    def fit_radar(self, own=True):
        """At 10 Hz, and blind at a walking pace."""
        rng, self.own_radar = np.random.default_rng(2), own or None
        for radar in self.radar.values():
            radar[::10] = np.where(abs(self.v) > 0.5, self.v * 1.005 + rng.normal(0, 0.05, len(self.v)), np.nan)[::10]

    def inputs(self, name):
        """One for each cycle. NaN means no sample."""
        sensors = {
            "imu": (ImuSample, self.imu[name]),
            "wheel": (SpeedSample, self.wheel[name]),
            "gnss": (SpeedSample, self.gnss),
            "radar": (SpeedSample, self.radar[name]),
            "demand": (DemandSample, self.demand),
        }
        samples = {
            field: [kind(*row) for row in np.c_[self.t, values].tolist()]
            for field, (kind, values) in sensors.items()
            if not np.isnan(values).all()
        }
        for last in range(0, len(self.t), PER_CYCLE):
            cycle = slice(max(last + 1 - PER_CYCLE, 0), last + 1)
            due = {field: [each for each in own[cycle] if not math.isnan(each[1])] for field, own in samples.items()}
            yield Inputs(**due, own_radar=self.own_radar)

    def _imu(self, model, slope, rng):
        pitch, yaw = rng.normal(0, model.mounting, 2)
        force = np.outer(self.a + GRAVITY * slope, [1, 0, 0]) + np.array([0, 0, GRAVITY * math.sqrt(1 - slope**2)])
        force = force @ _turn(pitch, 0, 2) @ _turn(yaw, 0, 1) * (1 + rng.normal(0, model.scale, 3))
        force += rng.normal(0, model.accelerometer_bias, 3)
        force_noise = model.accelerometer_noise + model.accelerometer_noise_per_speed * abs(self.v)
        rate_noise = model.gyro_noise + model.gyro_noise_per_speed * abs(self.v)
        white = rng.normal(0, math.sqrt(RATE), (2, len(self.t), 3))
        rate = rng.normal(0, model.gyro_bias, 3) + white[1] * rate_noise[:, None]
        return np.c_[force + white[0] * force_noise[:, None], rate]


class Moment(NamedTuple):
    t: float
    v: float
    s: float
    results: dict
    vote: object


class Trip(list):
    """Every cycle of a ride through its channels and one voter."""

    def __init__(self, ride, config=None, *, edit=None, calibration=None):
        config = config or Config()
        logs = {name: EventLog() for name in (*ride.imu, "voter")}
        stored = () if calibration is None else (calibration,)
        self.channels = {name: Channel(name, config, logs[name], *stored) for name in ride.imu}
        self.events = []
        voter, feeds = Voter(config, logs["voter"]), {name: ride.inputs(name) for name in ride.imu}
        for t, v, s in np.c_[ride.t, ride.v, ride.s][::PER_CYCLE].tolist():
            inputs = {name: edit(name, t, next(feed)) if edit else next(feed) for name, feed in feeds.items()}
            results = {name: channel.step(t, inputs[name]) for name, channel in self.channels.items()}
            vote = voter.step(t, results)
            for channel in self.channels.values():
                channel.hear(vote, results)
            self.events += [event for log in logs.values() for event in log.drain(t)]
            self.append(Moment(t, v, s, results, vote))

    def between(self, start, end=math.inf):
        return [moment for moment in self if start <= moment.t < end]

    def at(self, t):
        return self[round(t * RATE / PER_CYCLE)]

    def of_kind(self, kind):
        return [event for event in self.events if event.kind == kind]

    def misses(self, name=None):
        """The times at which the truth is outside the bounds of a channel, or of the vote."""
        said = ((moment, moment.results[name] if name else moment.vote) for moment in self)
        return [
            moment.t
            for moment, word in said
            if word.speed and not (word.speed.contains(moment.v) and word.distance.widened(0.01).contains(moment.s))
        ]

    def false_standstills(self):
        """Of any channel."""
        return [each.t for each in self if abs(each.v) > 0.15 and any(own.standstill for own in each.results.values())]

    def blamed(self):
        return {name for moment in self for name, reason in moment.vote.excluded.items() if reason != "starting"}


def _integral(rates):
    return np.r_[0, np.cumsum(rates[1:] + rates[:-1])] / (2 * RATE)


def _turn(angle, first, second):
    matrix = np.eye(3)
    matrix[first, first] = matrix[second, second] = math.cos(angle)
    matrix[first, second], matrix[second, first] = math.sin(angle), -math.sin(angle)
    return matrix
