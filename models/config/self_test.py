"""The self-tests: at every stop, and at power-on."""

from attrs import frozen

from models.config.setting import SettingError, setting


@frozen
class SelfTest:
    stops: int = setting(3, "A residual becomes a correction once this many stops in a row show it", low=1, high=100)
    correct_above: float | None = setting(None, "First threshold, m/s2; by default from the grade", low=1e-3, high=10)
    fail_above: float | None = setting(None, "Second threshold, m/s2; by default from the grade", low=1e-3, high=20)
    duration: float = setting(3.0, "Seconds of standstill that one test averages", low=1, high=60)
    gravity: float | None = setting(None, "Local gravity, m/s2; else anything on earth is allowed", low=9.7, high=9.9)
    failure_rate: float = setting(1e-5, "Of one sensor, per hour", low=0, high=1)
    double_failure_limit: float = setting(1e-9, "Warn past this rate of undetected double failure, per hour", low=0)
    checksum: str = setting("", "The configuration's checksum as commissioned; any other fails the power-on test")
    relay_time: float = setting(0.5, "Seconds in which the brake relay's read-back must follow it", low=0.01, high=10)

    def __attrs_post_init__(self) -> None:
        if self.correct_above and self.fail_above and self.correct_above >= self.fail_above:
            raise SettingError("correct_above", "must be less than fail_above")
