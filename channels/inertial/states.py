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
LEG = 27  # m travelled
SIZE = 28

WANDER_TIME_S = 60.0  # how long "for a while" is


def triple(first: int) -> slice:
    return slice(first, first + 3)
