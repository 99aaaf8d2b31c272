"""The error model of an IMU on a vehicle. Every figure is 1 sigma."""

from attrs import evolve, frozen

from models.config.sensors import Imu
from models.units import DEGREE, HOUR, STANDARD_GRAVITY

MILLI_G = STANDARD_GRAVITY / 1000


@frozen
class ErrorModel:
    accelerometer_noise: float  # m/s2 per root Hz
    accelerometer_bias: float  # m/s2
    accelerometer_walk: float  # of the bias, m/s2 per root second
    gyro_noise: float  # rad/s per root Hz
    gyro_bias: float  # rad/s
    gyro_walk: float  # of the bias, rad/s per root second
    accelerometer_per_kelvin: float  # of the bias, m/s2
    gyro_per_kelvin: float  # of the bias, rad/s
    scale: float  # scale and cross-axis error
    mounting: float  # rad
    hold_s: float  # how long a lane runs free before it is used; a worse IMU can afford less
    sway: float = 0.05  # m/s that the body moves across the track on its springs
    sway_per_speed: float = 0.003
    side_slip: float = 0.02  # rad per m/s2 of lateral acceleration
    accelerometer_noise_per_speed: float = 0.0  # vibration that grows with speed, per m/s
    gyro_noise_per_speed: float = 0.0
    sample_period_s: float | None = None  # if given, the noise is per sample, and sparser samples have more of it


GRADES = {
    "tactical": ErrorModel(
        accelerometer_noise=0.02,
        accelerometer_bias=0.01,
        accelerometer_walk=2e-4,
        gyro_noise=2e-4,
        gyro_bias=20 * DEGREE / HOUR,
        gyro_walk=2e-6,
        accelerometer_per_kelvin=0.03 * MILLI_G,
        gyro_per_kelvin=0.0001 * DEGREE,
        scale=0.002,
        mounting=1.5 * DEGREE,
        hold_s=3.0,
    ),
    "industrial": ErrorModel(
        accelerometer_noise=0.001,
        accelerometer_bias=0.02,
        accelerometer_walk=7e-5,
        gyro_noise=6e-5,
        gyro_bias=0.05 * DEGREE,
        gyro_walk=2.2e-6,
        accelerometer_per_kelvin=0.1 * MILLI_G,
        gyro_per_kelvin=0.001 * DEGREE,
        scale=0.001,
        mounting=0.3 * DEGREE,
        hold_s=4.0,
        sway=0.01,
        sway_per_speed=0.0005,
        side_slip=0.002,
        accelerometer_noise_per_speed=2e-4,
        gyro_noise_per_speed=1e-6,
        sample_period_s=0.01,
    ),
    "consumer": ErrorModel(
        accelerometer_noise=0.06,
        accelerometer_bias=0.2,
        accelerometer_walk=2e-3,
        gyro_noise=2e-3,
        gyro_bias=0.5 * DEGREE,
        gyro_walk=5e-5,
        accelerometer_per_kelvin=0.5 * MILLI_G,
        gyro_per_kelvin=0.01 * DEGREE,
        scale=0.01,
        mounting=5 * DEGREE,
        hold_s=2.0,
    ),
}


def error_model(imu: Imu) -> ErrorModel:
    """The grade's figures, with those that the configuration overrides. The grade must not be `none`."""
    grade = GRADES[imu.grade]
    return evolve(
        grade,
        accelerometer_noise=imu.accelerometer_noise or grade.accelerometer_noise,
        accelerometer_bias=imu.accelerometer_bias or grade.accelerometer_bias,
        gyro_noise=imu.gyro_noise or grade.gyro_noise,
        gyro_bias=imu.gyro_bias or grade.gyro_bias,
        accelerometer_per_kelvin=(imu.accelerometer_bias_per_kelvin or 0) * MILLI_G or grade.accelerometer_per_kelvin,
        gyro_per_kelvin=(imu.gyro_bias_per_kelvin or 0) * DEGREE or grade.gyro_per_kelvin,
        mounting=imu.mounting * DEGREE if imu.mounting else grade.mounting,
    )
