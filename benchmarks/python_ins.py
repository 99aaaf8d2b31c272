"""The yardstick: one stock feedback filter of python-ins, on channel a's IMU and wheel."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyins import filters, inertial_sensor, measurements, strapdown

from benchmarks.reference import Columns, sensor
from channels.inertial.grades import error_model
from models.config import Config

WHEEL_PERIOD_S = 0.5
LATITUDE = 45.0  # the logs do not say

pd.set_option("mode.string_storage", "python")  # or an installed pyarrow would slow python-ins down by a third or more


def speeds(log: Columns, config: Config, step_s: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Times, and the forward speed at each. `step_s` is how often the filter propagates its covariance."""
    model, imu = error_model(config.imu), _imu(log)
    wheel = sensor(log, "wheel", "a")
    times, wheel = log["t"][np.isfinite(wheel)], wheel[np.isfinite(wheel)]
    updates = np.unique(np.searchsorted(times, np.arange(imu.index[1], times[-1], WHEEL_PERIOD_S)))
    velocity = pd.DataFrame({"VX": wheel[updates], "VY": 0.0, "VZ": 0.0}, index=times[updates])

    x, y, z = imu.iloc[:, 3:][imu.index < imu.index[0] + 1].mean()
    roll, pitch = math.atan2(-y, -z), math.atan2(x, math.hypot(y, z))
    start = {"lat": LATITUDE, "lon": 0.0, "alt": 0.0, "VN": wheel[0], "VE": 0.0, "VD": 0.0}
    start |= {"roll": math.degrees(roll), "pitch": math.degrees(pitch), "heading": 0.0}
    usual_speed = 20.0
    trajectory = filters.run_feedback_filter(
        *(pd.Series(start, name=imu.index[0]), 10.0, 0.5, 2.0, 10.0),
        strapdown.compute_increments_from_imu(imu, "rate"),
        inertial_sensor.EstimationModel(
            model.gyro_bias, model.gyro_noise + model.gyro_noise_per_speed * usual_speed, model.gyro_walk
        ),
        inertial_sensor.EstimationModel(
            model.accelerometer_bias,
            model.accelerometer_noise + model.accelerometer_noise_per_speed * usual_speed,
            model.accelerometer_walk,
        ),
        [measurements.BodyVelocity(velocity, max(config.wheel.noise, 0.1))],
        time_step=step_s,
    ).trajectory
    heading, climb = np.radians(trajectory["heading"]), np.radians(trajectory["pitch"])
    level = trajectory["VN"] * np.cos(heading) + trajectory["VE"] * np.sin(heading)
    return trajectory.index.to_numpy(), (level * np.cos(climb) - trajectory["VD"] * np.sin(climb)).to_numpy()


def _imu(log: Columns) -> Any:
    """In the axes of python-ins: x forward, y right, z down."""
    axes = {
        f"{kind}_{axis}": sensor(log, kind[0] + axis, "a") * (1 if axis == "x" else -1)
        for kind in ("gyro", "accel")
        for axis in "xyz"
    }
    return pd.DataFrame(axes, index=log["t"]).dropna()
