"""The filter's state vector. Vectors are in the IMU's own axes; an error is the truth minus the strapdown's value."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

VELOCITY = 0  # 3, m/s
UP = 3  # 3, the unit vector against gravity: roll and pitch. Nothing here needs the heading
EARTH_RATE = 6  # 3, rad/s
GYRO_BIAS = 9  # 3, rad/s
ACCELEROMETER_BIAS = 12  # 3, m/s2
MOUNT_YAW = 15  # the track's direction is (1, yaw, pitch), normalised
MOUNT_PITCH = 16
SQUAT = 17  # more mount pitch per m/s2 of effort, as the suspension gives
LEVER_ARM = 18  # m along x, beyond the configured lever arm
ACCELEROMETER_SCALE = 19  # of the x axis
WHEEL_SCALE = 20  # the wheel reads high by this share
WHEEL_WANDER = 21  # and by this share for a while, as the rolling radius moves on the cone
CREEP = 22  # and by this share per m/s2 of effort
WHEEL_DELAY = 23  # s
GNSS_BIAS = 24  # m/s, for a while
GNSS_DELAY = 25  # s
BOGIE_SCALE = 26  # the other bogies read high by this share
RADAR_SCALE = 27  # the radar reads high by this share
RADAR_WANDER = 28  # and by this share for a while, as the ground changes
RADAR_DELAY = 29  # s
PITCH_BIAS_RATE = 30  # rad/s2, as the temperature changes. An error in pitch is the one that feeds gravity into speed
LEG = 31  # m travelled
SIZE = 32

MEMORIES_S = {WHEEL_WANDER: 60.0, GNSS_BIAS: 60.0, PITCH_BIAS_RATE: 600.0}  # of what passes
RADAR_WANDER_SIGMA = 0.003  # of the scale error that the ground adds
GROUND_LENGTH_M = 150.0  # over which the ground looks alike to a radar


def triple(first: int) -> slice:
    return slice(first, first + 3)
