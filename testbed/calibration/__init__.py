"""From one log to a configuration. `procedure` gives the order of the steps."""

from testbed.calibration.procedure import Calibration, calibrate

__all__ = ["Calibration", "calibrate"]
