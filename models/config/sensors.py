"""A channel's sensors and their error model."""

from typing import Literal

from attrs import frozen

from models.config.setting import setting

Grade = Literal["tactical", "industrial", "consumer", "none"]


@frozen
class Imu:
    """Each figure is 1 sigma, and overrides the grade's."""

    grade: Grade = setting("industrial", "A preset for the figures below; `none` runs on the wheel alone")
    kind: Literal["six_axis", "biaxial"] = setting("six_axis", "`biaxial` is the unit of two biaxial accelerometers")
    lever_arm: tuple[float, float, float] = setting((0.0, 0.0, 0.0), "From the bogie's pivot to the IMU: x, y, z in m")
    timeout: float = setting(0.5, "Seconds without a sample until the IMU counts as silent", low=0.01, high=10)
    accelerometer_noise: float | None = setting(None, "m/s2 per root Hz, vibration included", low=1e-6, high=10)
    accelerometer_bias: float | None = setting(None, "m/s2", low=1e-6, high=2)
    gyro_noise: float | None = setting(None, "rad/s per root Hz, vibration included", low=1e-8, high=1)
    gyro_bias: float | None = setting(None, "rad/s", low=1e-9, high=0.1)
    mounting: float | None = setting(None, "Error of the mounting angles, degrees", low=1e-3, high=10)
    accelerometer_bias_per_kelvin: float | None = setting(None, "Bias over temperature, mg/K", low=1e-6, high=10)
    gyro_bias_per_kelvin: float | None = setting(None, "Bias over temperature, degrees/s/K", low=1e-8, high=1)
    temperature_rate: float = setting(2.0, "How fast the IMU warms up or cools down, K/min", low=0, high=60)


@frozen
class Wheel:
    noise: float = setting(0.03, "1 sigma, m/s", low=0, high=5)
    tolerance: float = setting(0.02, "Bound on the relative error of the configured diameter", low=0, high=0.2)
    latency: float = setting(0.0, "A sample's true time may be this many seconds off its stamp", low=0, high=5)
    signed: bool = setting(True, "False if the tachometer cannot tell reverse from forward")
    axle: Literal["driven_braked", "driven", "braked", "free"] = setting(
        "driven_braked", "A driven axle can spin, a braked one can slide"
    )
    diameter: float = setting(0.92, "m", low=0.1, high=3)
    pulses_per_turn: int = setting(200, "For a tachometer read as a counter", low=1, high=1e6)
    counter_bits: int = setting(16, "The counter wraps at 2 to this power", low=8, high=64)
    timeout: float = setting(2.5, "Seconds without a sample until the wheel counts as silent", low=0.01, high=30)
    slide_gate: float = setting(0.4, "Braking effort under which a braked axle cannot slide, m/s2", low=0.05, high=5)
    spin_gate: float = setting(0.4, "Tractive effort under which a driven axle cannot spin, m/s2", low=0.05, high=5)
    dead_band: float = setting(0.0, "The tachometer may read zero under this speed, m/s", low=0, high=5)
    demand_gate: float = setting(0.5, "Demand above which an axle may slip whatever effort is felt", low=0, high=1)
    slip_limit: float = setting(
        0.25, "Share of the speed, on top of 1 m/s, that an axle slips at most without a jerk", low=0, high=1
    )


@frozen
class Radar:
    """A Doppler radar. The ground adds a wandering scale error of 0.3 % (1 sigma), which is allowed for."""

    noise: float = setting(0.1, "1 sigma, m/s", low=0, high=5)
    tolerance: float = setting(0.01, "Bound on the relative error of its scale", low=0, high=0.2)
    latency: float = setting(0.0, "A sample's true time may be this many seconds off its stamp", low=0, high=5)
    trusted: bool | None = setting(
        None, "True lets it narrow the bounds, as it should if each board has its own. Unset, a log's columns decide"
    )


@frozen
class Gnss:
    noise: float = setting(0.1, "1 sigma, m/s", low=0, high=5)
    latency: float = setting(0.2, "A sample's true time may be this many seconds off its stamp", low=0, high=5)
    trusted: bool = setting(False, "True lets GNSS narrow the bounds, and makes its plausible lies the user's risk")


@frozen
class Odometry:
    cycle: float = setting(0.05, "Seconds from one vote to the next", low=0.01, high=0.25)
    sigmas: float = setting(4.0, "Bounds and thresholds allow this many sigmas of a sensor's noise", low=3, high=10)
    drift_sigmas: float | None = setting(
        None,
        "Sigmas of its error that a channel's bounds allow; unset, `integrity_risk` decides",
        low=3,
        high=10,
    )
    probation: float = setting(5.0, "Seconds that an excluded channel must agree before it counts", low=0.1, high=600)
    integrity_risk: float = setting(
        1e-9, "How often per hour the truth may leave the voted bounds, under the error model", low=1e-15, high=1e-2
    )
