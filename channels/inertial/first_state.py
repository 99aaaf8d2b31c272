"""The filter's first state, and how uncertain that is."""

import math
from collections.abc import Sequence

import numpy as np

from channels.inertial import states as at
from channels.inertial.alignment import AVERAGING_S, Start
from channels.inertial.dynamics import Dynamics, passing_sigmas
from channels.inertial.grades import error_model
from channels.inertial.lanes import SCALE_SIGMAS, Lanes
from channels.inertial.measurements import Measurement, possible_turning, zero_turn
from channels.inertial.states import Array
from channels.inertial.strapdown import Strapdown
from channels.risk import sigma_multiple
from channels.trust.standstill import CREEP
from models.calibration import WheelCalibration
from models.config import Config
from models.events import EventLog
from models.samples import ImuSample
from models.units import GRAVITY, PER_MILLE

LARGEST_GYRO_BIAS = 0.05  # rad/s; up to this, a reading at rest is believed over the grade
EARTH_RATE = 7.3e-5  # rad/s; the latitude and the heading are unknown
LOCAL_GRAVITY = 0.02  # m/s2, 1 sigma, between the equator and the poles
TYPICAL_CREEP = 0.005  # per m/s2 of effort; dry rail gives 0.3 to 0.8 %
CREEP_SIGMA = 0.003  # which this spans
SQUAT_SIGMA = 0.005  # rad per m/s2, as soft springs give
LEVER_ARM_SIGMA = 5.0  # m; on a curve a car body points along its chord, which acts as a lever arm


def first_lanes(
    config: Config, wheel: WheelCalibration, motion: Start, imu: Sequence[ImuSample], memory_s: float, events: EventLog
) -> Lanes:
    """`imu` holds the samples that the alignment averaged."""
    model = error_model(config.imu)
    mean = np.mean(imu, axis=0)
    force, rate = mean[1:4], mean[4:7]
    velocity = np.array([motion.speed * wheel.scale, 0.0, 0.0])
    against_gravity = force - np.cross(rate, velocity) - [motion.acceleration, 0.0, 0.0]
    up = against_gravity / np.linalg.norm(against_gravity)
    state = np.zeros(at.SIZE)
    state[at.triple(at.VELOCITY)], state[at.triple(at.UP)] = velocity, up
    state[at.WHEEL_SCALE], state[at.CREEP] = 1 / wheel.scale - 1, TYPICAL_CREEP

    strapdown = Strapdown(state.tolist(), config.imu.lever_arm, imu if motion.resting else [imu[-1]], memory_s)
    covariance = _covariance(config, wheel, motion, up, rate)
    lanes = Lanes(strapdown, covariance, Dynamics(config, model, events), sigma_multiple(config.odometry))
    # The track is roughly level, so most of a large tilt must be the mounting.
    slope = np.zeros(at.SIZE)
    slope[at.UP], slope[at.MOUNT_PITCH] = 1.0, up[2]
    lanes.add(Measurement(slope, -up[0], (config.vehicle.max_gradient * PER_MILLE) ** 2 + 1e-6))
    if motion.resting and len(imu) > 1:
        variance = model.gyro_noise**2 / AVERAGING_S + np.var(imu, axis=0)[4:7].max() / len(imu)
        forces = np.array(imu)[:, 1:4]
        earlier, later = (half.mean(axis=0).tolist() for half in np.array_split(forces, 2))
        densities = np.maximum(model.accelerometer_noise**2, forces.var(axis=0) * AVERAGING_S / len(imu)).tolist()
        turning = possible_turning(earlier, later, AVERAGING_S, densities)
        for measurement in zero_turn(strapdown, rate.tolist(), [variance + each for each in turning]):
            lanes.add(measurement)
    lanes.update()
    lanes.select(0)
    return lanes


def _covariance(config: Config, wheel: WheelCalibration, motion: Start, up: Array, rate: Array) -> Array:
    model = error_model(config.imu)
    tolerance = max(wheel.tolerance, 1e-4)
    unseen_acceleration = 0.01 + 0.05 * config.wheel.latency if motion.resting else config.vehicle.max_rate / 3
    gyro_bias = model.gyro_bias
    if motion.resting and 3 * gyro_bias < abs(rate).max() <= LARGEST_GYRO_BIAS:
        gyro_bias = abs(rate).max()
    sigmas = np.zeros(at.SIZE)
    sigmas[at.triple(at.VELOCITY)] = CREEP + config.wheel.noise + unseen_acceleration * (config.wheel.latency + 0.5)
    sigmas[at.VELOCITY] += config.wheel.dead_band / 2 if motion.resting else 0.0
    sigmas[at.triple(at.UP)] = math.hypot(unseen_acceleration, model.accelerometer_noise) / GRAVITY
    sigmas[at.triple(at.EARTH_RATE)] = EARTH_RATE / math.sqrt(2)
    sigmas[at.triple(at.GYRO_BIAS)] = gyro_bias
    sigmas[at.triple(at.ACCELEROMETER_BIAS)] = model.accelerometer_bias
    sigmas[at.ACCELEROMETER_BIAS + 2] += LOCAL_GRAVITY + GRAVITY * model.scale
    sigmas[[at.MOUNT_YAW, at.MOUNT_PITCH]] = model.mounting
    sigmas[[at.SQUAT, at.LEVER_ARM, at.ACCELEROMETER_SCALE]] = SQUAT_SIGMA, LEVER_ARM_SIGMA, model.scale
    sigmas[[at.WHEEL_SCALE, at.CREEP]] = tolerance / SCALE_SIGMAS, CREEP_SIGMA
    sigmas[at.RADAR_SCALE] = max(config.radar.tolerance, 1e-4) / SCALE_SIGMAS
    sigmas[at.BOGIE_SCALE] = max(config.wheel.tolerance, 0.01)
    sigmas[[at.WHEEL_DELAY, at.GNSS_DELAY]] = config.wheel.latency / 2, config.gnss.latency / 2
    sigmas[[at.RADAR_WANDER, at.RADAR_DELAY]] = at.RADAR_WANDER_SIGMA, config.radar.latency / 2
    for state, sigma in passing_sigmas(config, model).items():
        sigmas[state] = sigma

    # Attitude came from the accelerometers and velocity from the wheel, so each inherits its source's errors.
    mixing, level = np.eye(at.SIZE), np.eye(3) - np.outer(up, up)
    mixing[at.triple(at.UP), at.triple(at.UP)] = level
    mixing[at.triple(at.UP), at.triple(at.ACCELEROMETER_BIAS)] = -level / GRAVITY
    mixing[at.VELOCITY, at.WHEEL_SCALE] = -motion.speed
    mixing[at.VELOCITY + 1, at.MOUNT_YAW] = mixing[at.VELOCITY + 2, at.MOUNT_PITCH] = motion.speed
    return mixing * sigmas**2 @ mixing.T
