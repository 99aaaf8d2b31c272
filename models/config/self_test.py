"""The self-tests: at every stop, and at power-on."""

from attrs import frozen

from models.config.setting import SettingError, setting


@frozen
class SelfTest:
    """The tests at power-on and at every stop. A residual is what the IMU reads at rest, less what it should read."""

    stops: int = setting(3, "A residual is corrected once this many stops in a row show it", low=1, high=100)
    correct_above: float | None = setting(
        None, "A residual above this is corrected, m/s². If unset, it follows from the grade", low=1e-3, high=10
    )
    fail_above: float | None = setting(
        None, "A residual above this fails the sensor, m/s². If unset, it follows from the grade", low=1e-3, high=20
    )
    duration: float = setting(3.0, "How much of a standstill one test averages, s", low=1, high=60)
    gravity: float | None = setting(None, "Local gravity, m/s². If unset, any on earth is allowed", low=9.7, high=9.9)
    failure_rate: float = setting(1e-5, "The failure rate of one sensor, per hour", low=0, high=1)
    double_failure_limit: float = setting(
        1e-9, "A test is overdue once two sensors could fail unnoticed at this rate, per hour", low=0
    )
    checksum: str = setting("", "If set, a configuration with any other checksum fails the power-on test")
    relay_time: float = setting(
        0.5, "The time in which a relay's read-back must follow its order, s", low=0.01, high=10
    )

    def __attrs_post_init__(self) -> None:
        if self.correct_above and self.fail_above and self.correct_above >= self.fail_above:
            raise SettingError("correct_above", "must be less than fail_above")
