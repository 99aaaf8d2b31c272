"""Drops the samples that no estimator should see: not finite, out of range, out of order, or far from now."""

import math
from collections.abc import Sequence
from typing import Generic, TypeVar

from channels.tachometer import PulseCounter
from channels.trust.effort_gate import LIGHT_DEMAND
from channels.trust.standstill import JOLT
from models.config import Config
from models.events import EventLog
from models.samples import (
    BaliseSample,
    BiaxialSample,
    BogieSample,
    DemandSample,
    ImuSample,
    Inputs,
    PulseSample,
    SpeedSample,
)

Sample = TypeVar("Sample", ImuSample, BiaxialSample, SpeedSample, PulseSample, BogieSample, BaliseSample, DemandSample)

MAX_SAMPLES_PER_CYCLE = 2000  # bounds the time that a flooding sensor can take
MAX_FORCE = 160.0  # m/s2: the full scale of a 16 g sensor
MAX_DEMAND = 2.0  # an emergency brake may be ordered as more than the service brake's utmost
SLOWEST_RADAR = 0.3  # m/s; grass, rain and the body's sway show a radar at rest less
RADAR_HOLD_S = 0.5  # bridges the gaps between a slow radar's samples
FUTURE_S = 0.05  # one cycle, by which a sensor's stamp may lead the board's clock
REPORT_EVERY_S = 5.0


class _Stream(Generic[Sample]):
    def __init__(self, name: str, limit: float, oldest_s: float, events: EventLog, ordered: bool = True) -> None:
        self._name, self._limit, self._oldest_s, self._events, self._ordered = name, limit, oldest_s, events, ordered
        self._last = self._reported = -math.inf
        self._dropped = 0

    def screen(self, now: float, samples: Sequence[Sample]) -> Sequence[Sample]:
        if not samples:
            return samples
        if len(samples) > MAX_SAMPLES_PER_CYCLE:
            self._drop(now, "too many in one cycle", len(samples) - MAX_SAMPLES_PER_CYCLE)
            samples = samples[-MAX_SAMPLES_PER_CYCLE:]
        kept, earliest, latest = [], now - self._oldest_s, now + FUTURE_S
        last, limit, is_scalar = self._last, self._limit, len(samples[0]) == 2
        for sample in samples:
            t = sample[0]
            if not earliest <= t <= latest:
                self._drop(now, "stamped far from now")
            elif t <= last and self._ordered:
                self._drop(now, "out of order")
            elif not (math.fabs(sample[1]) if is_scalar else math.hypot(*sample[1:])) <= limit:  # false for NaN too
                self._drop(now, "not finite or out of range")
            else:
                kept.append(sample)
                last = t
        self._last = last
        return kept

    def _drop(self, now: float, cause: str, count: int = 1) -> None:
        self._dropped += count
        if now - self._reported >= REPORT_EVERY_S:
            self._events.add("sample_dropped", sensor=self._name, cause=cause, dropped_so_far=self._dropped)
            self._reported = now


class Screening:
    def __init__(self, config: Config, events: EventLog) -> None:
        imu_s, wheel_s = config.imu.timeout + config.odometry.cycle, config.wheel.timeout + config.odometry.cycle
        fastest = 2 * config.vehicle.max_speed
        self._imu = _Stream[ImuSample]("imu", MAX_FORCE, imu_s, events)
        self._biaxial = _Stream[BiaxialSample]("biaxial", MAX_FORCE, imu_s, events)
        self._wheel = _Stream[SpeedSample]("wheel", fastest, wheel_s, events)
        gnss_s = config.gnss.latency + 2 * config.odometry.cycle + FUTURE_S  # an older stamp may simply be wrong
        self._gnss = _Stream[SpeedSample]("gnss", fastest, gnss_s, events)
        self._radar = _Stream[SpeedSample]("radar", fastest, config.radar.latency + wheel_s, events)
        self._demand = _Stream[DemandSample]("demand", MAX_DEMAND, wheel_s, events)
        self._pulses = _Stream[PulseSample]("pulses", 2.0**64, wheel_s, events)
        self._bogies = _Stream[BogieSample]("bogies", 1e6, wheel_s, events, ordered=False)
        balise_s = wheel_s + config.survey.balise_latency
        self._balises = _Stream[BaliseSample]("balises", 1e15, balise_s, events, ordered=False)
        self._counter = PulseCounter(config.wheel)
        self._signed, self._dead_band = config.wheel.signed, config.wheel.dead_band > JOLT
        self._released = False
        self._clear_radar_speed = SLOWEST_RADAR + config.odometry.sigmas * config.radar.noise
        self._radar_speed, self._radar_moving_until = 0.0, -math.inf

    def screen(self, now: float, inputs: Inputs) -> Inputs:
        """The sensors' part of the inputs, with pulses turned into wheel speeds and a veto of standstill."""
        wheel, standstill_signal = inputs.wheel, inputs.standstill_signal
        if inputs.pulses:
            wheel = self._counter.speeds(self._pulses.screen(now, inputs.pulses))
            standstill_signal = False if self._counter.stirred else standstill_signal
        elif not self._signed:
            wheel = [SpeedSample(t, abs(speed)) for t, speed in wheel]
        radar = inputs.radar and self._radar.screen(now, inputs.radar)
        if radar:
            self._watch_radar(radar)
        if demand := inputs.demand and self._demand.screen(now, inputs.demand):
            self._released = demand[-1].share > -LIGHT_DEMAND
        # Without its brake, a train can creep off inside the dead band more gently than the accelerometer feels.
        if now < self._radar_moving_until or (self._dead_band and self._released and not standstill_signal):
            standstill_signal = False
        return Inputs(  # by position, which takes half the time
            self._imu.screen(now, inputs.imu),
            self._wheel.screen(now, wheel),
            inputs.gnss and self._gnss.screen(now, inputs.gnss),
            (),  # pulses
            inputs.biaxial and self._biaxial.screen(now, inputs.biaxial),
            inputs.bogies and self._bogies.screen(now, inputs.bogies),
            inputs.balises and self._balises.screen(now, inputs.balises),
            (),  # authorities
            standstill_signal,
            inputs.cab,
            None,  # brake
            None,  # detector
            None,  # relay_closed
            radar,
            demand,
            inputs.own_radar,
        )

    def _watch_radar(self, samples: Sequence[SpeedSample]) -> None:
        """Even a shared radar may veto standstill, which narrows no bound. One that repeats itself is stuck."""
        for t, speed in samples:
            if abs(speed) > self._clear_radar_speed and speed != self._radar_speed:
                self._radar_moving_until = t + RADAR_HOLD_S
            self._radar_speed = speed
