"""A channel's sensors and their error model."""

from typing import Literal

from attrs import frozen

from models.config.setting import setting

Grade = Literal["tactical", "industrial", "consumer", "none"]


@frozen
class Imu:
    """The inertial sensor. `grade` sets its error model, and each figure that you state, as 1 sigma, overrides it."""

    grade: Grade = setting("industrial", "The [preset](#imu-grades) for the errors. `none` means that there is no IMU")
    kind: Literal["six_axis", "biaxial"] = setting(
        "six_axis", "Three accelerometers with three gyros, or the biaxial unit"
    )
    lever_arm: tuple[float, float, float] = setting(
        (0.0, 0.0, 0.0), "Where the IMU is, from the bogie's pivot: forward, left and up, m"
    )
    timeout: float = setting(0.5, "After this long without a sample, the IMU counts as silent, s", low=0.01, high=10)
    accelerometer_noise: float | None = setting(
        None, "The accelerometers' noise, with vibration, m/s²/√Hz", low=1e-6, high=10
    )
    accelerometer_bias: float | None = setting(None, "The accelerometers' bias, m/s²", low=1e-6, high=2)
    gyro_noise: float | None = setting(None, "The gyros' noise, with vibration, rad/s/√Hz", low=1e-8, high=1)
    gyro_bias: float | None = setting(None, "The gyros' bias, rad/s", low=1e-9, high=0.1)
    mounting: float | None = setting(None, "The error of the mounting angles, degrees", low=1e-3, high=10)
    accelerometer_bias_per_kelvin: float | None = setting(
        None, "How the accelerometers' bias changes with temperature, mg/K", low=1e-6, high=10
    )
    gyro_bias_per_kelvin: float | None = setting(
        None, "How the gyros' bias changes with temperature, degrees/s/K", low=1e-8, high=1
    )
    temperature_rate: float = setting(2.0, "How fast the IMU warms up or cools down, K/min", low=0, high=60)


@frozen
class Wheel:
    """The tachometer and its axle."""

    noise: float = setting(0.03, "The noise of the wheel's speed, 1 sigma, m/s", low=0, high=5)
    tolerance: float = setting(0.02, "The greatest error of `diameter`, as a share: 0.02 is 2 %", low=0, high=0.2)
    latency: float = setting(0.0, "The most by which a sample's time stamp can be wrong, s", low=0, high=5)
    signed: bool = setting(True, "False if the tachometer cannot tell reverse from forward")
    axle: Literal["driven_braked", "driven", "braked", "free"] = setting(
        "driven_braked", "What acts on the axle. A driven axle can spin, and a braked one can slide"
    )
    diameter: float = setting(0.92, "The wheel's diameter, m", low=0.1, high=3)
    pulses_per_turn: int = setting(200, "The pulses that a counter counts in one turn of the wheel", low=1, high=1e6)
    counter_bits: int = setting(16, "The width of the counter, which wraps at 2 to this power", low=8, high=64)
    timeout: float = setting(2.5, "After this long without a sample, the wheel counts as silent, s", low=0.01, high=30)
    slide_gate: float = setting(
        0.4, "Above this braking effort, the wheel does not correct the filter, m/s²", low=0.05, high=5
    )
    spin_gate: float = setting(
        0.4, "Above this tractive effort, the wheel does not correct the filter, m/s²", low=0.05, high=5
    )
    dead_band: float = setting(0.0, "The tachometer may read zero below this speed, m/s", low=0, high=5)
    demand_gate: float = setting(
        0.5, "Above this demand, the wheel may slip however small the effort is", low=0, high=1
    )
    slip_limit: float = setting(
        0.25, "The most that a wheel slips without a sudden change: this share of the speed, plus 1 m/s", low=0, high=1
    )

    def may_be_blind(self, reading: float) -> bool:
        """A pulse counter that was blind for a part of its window reads less than the dead band, but not zero."""
        return abs(reading) <= self.dead_band


@frozen
class Radar:
    """A Doppler radar. Tercet also allows for a scale error of 0.3 % (1 sigma) that changes with the ground."""

    noise: float = setting(0.1, "The noise of its speed, 1 sigma, m/s", low=0, high=5)
    tolerance: float = setting(0.01, "The greatest error of its scale, as a share", low=0, high=0.2)
    latency: float = setting(0.0, "The most by which a sample's time stamp can be wrong, s", low=0, high=5)
    trusted: bool | None = setting(
        None,
        "True lets it narrow the bounds: set it if each board has its own. If unset, a radar is trusted only in a log"
        " that has a column for that board alone",
    )


@frozen
class Gnss:
    """The satellite receiver."""

    noise: float = setting(0.1, "The noise of its speed, 1 sigma, m/s", low=0, high=5)
    latency: float = setting(0.2, "The most by which a sample's time stamp can be wrong, s", low=0, high=5)
    trusted: bool = setting(
        False, "True lets it narrow the bounds. If it is then plausibly wrong, the bounds can be wrong too"
    )


@frozen
class Odometry:
    """The cycle, and how cautious the bounds and the vote are."""

    cycle: float = setting(0.05, "The time from one vote to the next, s", low=0.01, high=0.25)
    sigmas: float = setting(4.0, "How many sigmas of a sensor's noise the checks and bounds allow", low=3, high=10)
    drift_sigmas: float | None = setting(
        None,
        "How many sigmas of the filter's error the bounds allow. If set, it overrides `integrity_risk`",
        low=3,
        high=10,
    )
    probation: float = setting(5.0, "How long an excluded channel must agree before it counts, s", low=0.1, high=600)
    integrity_risk: float = setting(
        1e-9,
        "How often per hour the truth may leave the voted bounds, if the sensors meet the error model",
        low=1e-15,
        high=1e-2,
    )
